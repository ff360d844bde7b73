"""Inner widgets, which the style sheets lay out.

An ordinary widget brings one more for its layout, and often another for its style. A lesson has
hundreds, and each must be made in the kernel, sent, and made again in the browser.
"""

import ipywidgets
import traitlets


class Part(ipywidgets.DOMWidget):
    """A widget with no layout or style of its own. Put it first among the bases."""

    layout = traitlets.Any()
    style = traitlets.Any()


class Group(Part, ipywidgets.Box):
    """A box with a CSS class."""


class Html(Part, ipywidgets.HTML):
    """HTML as it is."""


class Maths(Part, ipywidgets.HTMLMath):
    """HTML whose formulas are typeset."""
