"""The limit on open pages, and a small class."""

from concurrent.futures import ThreadPoolExecutor

from benchmarks.classroom import hold_class
from tests.servers import serving, wait_until, write_notebook
from tests.visitors import Visitor


def test_a_rush_gets_exactly_the_places_that_there_are(tmp_path):
    write_notebook(tmp_path / "a.ipynb", "# A")
    with serving(tmp_path, "--max-pages", "3") as server, ThreadPoolExecutor(12) as pool:
        visitors = [Visitor(server.url) for _ in range(12)]
        # A request that starts no kernel takes no place.
        assert visitors[0].open("missing.ipynb").status_code == 404
        pages = list(pool.map(lambda visitor: visitor.open("a.ipynb"), visitors))
        assert sorted(page.status_code for page in pages) == [200] * 3 + [503] * 9
        assert all("the lab is full" in page.text for page in pages if not page.ok)
        assert len(server.kernels()) == 3

        mover, leaver, _ = (visitor for visitor in visitors if visitor.kernel_id)
        newcomer = Visitor(server.url)
        assert "your place is kept" in mover.open("a.ipynb").text
        mover.leave()
        assert newcomer.open("a.ipynb").status_code == 503
        assert mover.open("a.ipynb").status_code == 200
        leaver.leave()
        assert wait_until(lambda: newcomer.open("a.ipynb").ok, "the free place is taken")


def test_three_students_keep_their_own_state_and_leave_no_kernel():
    result = hold_class(students=3, arriving_over=0, moves=2)
    assert result.faults == []
    assert len(result.kernels[1]) == 3
    assert result.threads == {"1"}
    assert result.left == 0
