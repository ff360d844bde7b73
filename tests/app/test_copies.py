import pytest

from mamlab.app.copies import Copies, copy_notebooks


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "lessons"
    (folder / ".ipynb_checkpoints").mkdir(parents=True)
    for name in ["a.ipynb", "b.ipynb", ".ipynb_checkpoints/a.ipynb"]:
        (folder / name).write_text("first edition")
    return folder


@pytest.fixture
def mine(tmp_path):
    return tmp_path / "term" / "mine"


def test_notebooks_are_copied_once_without_checkpoints(source, mine):
    assert copy_notebooks(source, mine) == Copies(copied=["a.ipynb", "b.ipynb"])
    assert (mine / "a.ipynb").read_text() == "first edition"
    assert copy_notebooks(source, mine) == Copies()


def test_a_new_edition_replaces_only_what_was_not_edited(source, mine):
    copy_notebooks(source, mine)
    (mine / "a.ipynb").write_text("my work")
    for name in ["a.ipynb", "b.ipynb"]:
        (source / name).write_text("second edition")
    assert copy_notebooks(source, mine) == Copies(updated=["b.ipynb"], kept=["a.ipynb"])
    assert copy_notebooks(source, mine) == Copies(kept=["a.ipynb"])
    assert (mine / "a.ipynb").read_text() == "my work"
    assert (mine / "b.ipynb").read_text() == "second edition"


@pytest.mark.parametrize("record", ["", "[]", "{}"])
def test_without_a_usable_record_a_different_file_is_kept(source, mine, record):
    copy_notebooks(source, mine)
    (mine / ".mamlab-copies.json").write_text(record)
    (source / "a.ipynb").write_text("second edition")
    assert copy_notebooks(source, mine) == Copies(kept=["a.ipynb"])


def test_a_renamed_notebook_comes_back(source, mine):
    copy_notebooks(source, mine)
    (mine / "a.ipynb").rename(mine / "old.ipynb")
    assert copy_notebooks(source, mine) == Copies(copied=["a.ipynb"])


def test_copying_a_folder_onto_itself_changes_nothing(source):
    before = sorted(source.iterdir())
    assert copy_notebooks(source, source) == Copies()
    assert sorted(source.iterdir()) == before
