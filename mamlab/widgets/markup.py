"""Authors' text as HTML."""

import html
import re
import textwrap

import mistune

_MATHS = re.compile(r"```.*?```|`[^`]*`|(\$\$.+?\$\$|(?<!\\)\$[^$]+?\$)", re.DOTALL)
_SLOT = "\ue000"  # a private-use character, which Markdown passes through
_markdown = mistune.create_markdown(escape=True, plugins=["table"])


def markup(text: str, inline: bool = False) -> str:
    """Turn Markdown into HTML, leaving maths for MathJax and escaping any tags.

    Examples
    --------
    >>> markup("**Is** $a*b < c*d$?", inline=True)
    '<strong>Is</strong> $a*b &lt; c*d$?'
    """
    formulas = []

    def lift(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        formulas.append(html.escape(match[1]))
        return f"{_SLOT}{len(formulas) - 1}{_SLOT}"

    source = _MATHS.sub(lift, textwrap.dedent(text).replace(_SLOT, "").strip())
    if inline:
        source = _SLOT * 2 + source  # so that "1. " or "> 1" starts no list or quotation
    page = str(_markdown(source)).strip()
    if inline:
        page = page.removeprefix(f"<p>{_SLOT * 2}").removesuffix("</p>")
    return re.sub(rf"{_SLOT}(\d+){_SLOT}", lambda match: formulas[int(match[1])], page)
