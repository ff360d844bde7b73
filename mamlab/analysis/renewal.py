"""The steps and the time of a first passage together."""

import numpy as np
from numpy.typing import NDArray

from mamlab.analysis.passage import passage_tail
from mamlab.analysis.passage_newton import complex_G, finite_number
from mamlab.chains import MG1
from mamlab.chains.renewal import MarkovRenewal
from mamlab.errors import ModelError
from mamlab.numerics.arrays import EPS
from mamlab.solvers import solve_G


def passage_transform(kernel: MarkovRenewal, w: complex = 1, s: complex = 0) -> NDArray[np.inexact]:
    """``G(w, s) = w (A0(s) + A1(s) G(w, s) + A2(s) G(w, s)^2 + ...)``.

    Entry (i, j) is the mean of ``w^N exp(-s T)`` over the passages from phase i to phase j of the
    level below, which take N steps and time T.

    Parameters
    ----------
    kernel : MarkovRenewal
    w : real or complex
        With ``|w| <= 1``, or up to the radius of the blocks ``A_n(Re s)``.
    s : real or complex
        With ``Re s >= 0``.

    Examples
    --------
    >>> queue = MarkovRenewal(lambda s: [2 / (3 + s), 0, 1 / (3 + s)])
    >>> passage_transform(queue, s=1.5).round(12)
    array([[0.5]])
    """
    if not isinstance(kernel, MarkovRenewal):
        raise ModelError(
            f"Expected a MarkovRenewal, not {type(kernel).__name__}. "
            "For a chain with no holding times, use passage_tail(chain).G(w)."
        )
    w, s = finite_number(w, "w"), finite_number(s, "s")
    blocks = kernel.blocks(s)
    beyond = abs(w) > 1 + 4 * EPS
    if isinstance(s, float):
        chain = MG1(blocks, time="discrete")
        if beyond:
            return passage_tail(chain).G(w)
        if isinstance(w, float) and w > 0:
            return solve_G(chain, discount=min(w, 1.0)).matrix
    elif beyond:
        most = passage_tail(MG1(kernel.blocks(s.real), time="discrete")).radius
        if abs(w) > most:
            raise ModelError(f"At Re s = {s.real:g}, keep |w| within the radius, {most:.12g}.")
    return complex_G(w * blocks)
