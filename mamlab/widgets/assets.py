"""The JavaScript and CSS that travel with the widgets."""

from importlib.resources import files


def read(name: str) -> str:
    """Return the text of a file in ``static/``."""
    return (files("mamlab.widgets") / "static" / name).read_text(encoding="utf-8")


def script(name: str) -> str:
    """Return a widget's module, with the shared helper in front.

    A module that the kernel sends has no address, so it cannot import its neighbours.
    """
    return read("dom.js") + read(f"{name}.js")


def style(name: str) -> str:
    """Return a widget's style sheet, with the shared rules in front."""
    return read("base.css") + read(f"{name}.css")
