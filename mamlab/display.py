"""One readable ``repr``, and one table in Jupyter, for every chain and result."""

from html import escape

import numpy as np

_MOST_SHOWN = 12


class Displayed:
    """Mixed into a class that can list its facts."""

    def _facts(self) -> dict[str, object]:
        raise NotImplementedError

    def __repr__(self) -> str:
        lines = [type(self).__name__]
        for name, value in self._facts().items():
            lines.append(
                f"  {name}: " + _as_text(value).replace("\n", "\n" + " " * (len(name) + 4))
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th scope="row" style="text-align:left;vertical-align:top">{escape(name)}</th>'
            f'<td style="text-align:left"><pre style="margin:0;background:none">'
            f"{escape(_as_text(value))}</pre></td></tr>"
            for name, value in self._facts().items()
        )
        return f"<table><caption><b>{type(self).__name__}</b></caption>{rows}</table>"


def _as_text(value: object) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=6, threshold=_MOST_SHOWN**2, max_line_width=120)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def listed(indices: np.ndarray) -> str:
    """Name phases or states for a message, counting from 1."""
    shown = ", ".join(str(index + 1) for index in indices[:_MOST_SHOWN])
    return shown + (", ..." if len(indices) > _MOST_SHOWN else "")
