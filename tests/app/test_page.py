import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from mamlab.app.page import first_heading, home_route


@pytest.mark.parametrize(
    ("markdown", "title"),
    [
        ("Some words.\n\n## Queues ##\n# Later", "Queues"),
        ("# The *matrix* $R$ in [C#](a.ipynb)", "The matrix R in C#"),
        ("```python\n# a comment\n```\n# Levels", "Levels"),
        ("#hashtag", None),
    ],
)
def test_the_title_is_the_first_heading_as_plain_text(markdown, title):
    notebook = new_notebook(cells=[new_code_cell("# not this"), new_markdown_cell(markdown)])
    assert first_heading(notebook) == title


def test_home_is_the_nearest_start_page_or_else_the_file_list(tmp_path):
    (tmp_path / "my course" / "week1").mkdir(parents=True)
    (tmp_path / "my course" / "00_start.ipynb").touch()
    assert home_route(tmp_path, "my course/week1") == "voila/render/my%20course/00_start.ipynb"
    assert home_route(tmp_path) == "voila/tree"
