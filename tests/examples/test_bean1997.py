import pytest
from hypothesis import given
from hypothesis import strategies as st

import mamlab as mam
from mamlab.examples import bilby, ph_ph_1
from mamlab.examples.bean1997 import bilby_drift


@given(st.floats(0.01, 0.99))
def test_the_closed_form_drift_is_the_chains(g):
    assert bilby_drift(g) == pytest.approx(mam.classify(bilby(g)).drift, abs=1e-14)


def test_the_bilby_is_null_recurrent_at_one_third():
    assert mam.classify(bilby(1 / 3)).recurrence == "null recurrent"


def test_the_queue_has_the_load_asked_for():
    queue = ph_ph_1(0.7)
    law = mam.classify(queue).phase_law
    assert (law @ queue.up).sum() / (law @ queue.down).sum() == pytest.approx(0.7)


def test_impossible_chances_are_refused():
    with pytest.raises(mam.ModelError, match=r"In phase 2, b = 0\.6 and d = 0\.5"):
        bilby(b=[1, 0.6, 0, 0, 0])
    with pytest.raises(mam.ModelError, match="chance of a good season"):
        bilby(1.2)
