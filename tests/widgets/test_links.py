import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mamlab import widgets as w
from mamlab.widgets import links


def make():
    def show(ax, p, kind, log, blocks):
        ax.plot(blocks["up"][0])
        return f"{p} {kind} {log} {blocks['up'][0, 0]!r}"

    def blocks(p):
        return {"down": np.full((2, 2), p / 4), "up": np.full((2, 2), p / 7)}

    p = w.Slider("p", 0.5, 0, 1)
    editor = w.BlocksEditor(blocks(0.5)).follow(blocks, p=p)
    others = {"kind": w.Choice("kind", {"one": 1, "two": 2}), "log": w.Toggle("log")}
    return w.Explorer(show, {"p": p, "blocks": editor, **others})


@pytest.fixture(scope="module")
def changed():
    explorer = make()
    for name, value in {"p": 0.1 + 0.2, "kind": 2, "log": True}.items():
        explorer.controls[name].value = value
    explorer.controls["blocks"].add_phase()
    explorer.controls["blocks"].edit(1, 1, "1/3", "up")
    return explorer


def test_a_link_restores_every_digit_and_what_was_typed(changed):
    other = make()
    other.open_link("http://host/page" + changed.link())
    assert other.sentence == changed.sentence != make().sentence
    assert other.controls["blocks"].cells == changed.controls["blocks"].cells
    assert not other.warning


def test_a_bad_entry_travels_as_text():
    first, second = make(), make()
    first.controls["blocks"].edit(2, 1, "<b>lots</b>", "down")
    second.open_link(first.link())
    assert second.controls["blocks"].cells["down"][1][0] == "<b>lots</b>"
    assert "row 2, column 1" in second.error


@given(st.data())
def test_a_cut_or_altered_link_gives_the_defaults_and_a_message(changed, data):
    link = changed.link()
    place = data.draw(st.integers(len("#mam=show.1."), len(link) - 3))
    other = "A" if link[place] != "A" else "B"
    damaged = link[:place] + data.draw(st.sampled_from(["", other + link[place + 1 :]]))
    explorer = make()
    home = explorer.sentence
    explorer.controls["p"].value = 0.9
    explorer.open_link(damaged)
    assert explorer.sentence == (home if explorer.warning else changed.sentence)


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("#mam=show.2.abc", "version 2, and needs a newer mamlab"),
        ("#mam=show", "damaged"),
        (links.encode("show", {"log": True, "p": 7}), "runs from 0.0 to 1.0"),
        (links.encode("show", {"kind": "three"}), "no option 'three'"),
        (links.encode("show", {"other": 1}), "no control here"),
        (links.encode("show", {"blocks": [1, 2]}), "do not fit"),
    ],
)
def test_links_that_do_not_fit(link, message):
    explorer = make()
    explorer.open_link(link)
    assert message in explorer.warning
    assert explorer.sentence == make().sentence
