"""The JavaScript and CSS that travel with the widgets."""

from importlib.resources import files


def read(name: str) -> str:
    """Return the text of a file in ``static/``."""
    return (files("mamlab.widgets") / "static" / name).read_text(encoding="utf-8")


def script(*names: str) -> str:
    """Return a widget's module from its parts, with the shared helper in front.

    A module that the kernel sends has no address, so it cannot import its neighbours.
    """
    return "".join(read(f"{name}.js") for name in ("dom", *names))


def style(name: str) -> str:
    """Return a widget's style sheet, with the shared rules in front."""
    return read("base.css") + read(f"{name}.css")
