"""The two models of Bean, Bright, Latouche, Pearce, Pollett and Taylor (1997).

*The quasi-stationary behavior of quasi-birth-and-death processes.* Annals of Applied Probability
7, 134-155. Names that start with ``PRINTED`` hold the paper's figures, and are only for comparison.
"""

import numpy as np
from numpy.typing import ArrayLike

from mamlab.chains import QBD
from mamlab.chains.checks import one_of, positive_number
from mamlab.errors import ModelError

BIRTHS = (1.0, 0.4, 0.25, 0.1, 0.0)
DEATHS = (0.0, 0.5, 0.55, 0.8, 1.0)

PRINTED_K_STAR = {"bilby": 23, "ph_ph_1": 19}

# fmt: off
# The quasi-stationary probabilities of levels 1 to 60: the queue at load 0.95, then the bilby.
PRINTED_TABLE_1 = (
    1.25550076e-03, 2.96270172e-03, 4.40736429e-03, 5.73225888e-03, 6.94587984e-03, 8.05132099e-03,
    9.05415217e-03, 9.96060161e-03, 1.07768213e-02, 1.15086902e-02, 1.21617747e-02, 1.27413303e-02,
    1.32523141e-02, 1.36993997e-02, 1.40869917e-02, 1.44192401e-02, 1.47000536e-02, 1.49331124e-02,
    1.51218806e-02, 1.52696178e-02, 1.53793897e-02, 1.54540790e-02, 1.54963951e-02, 1.55088834e-02,
    1.54939344e-02, 1.54537921e-02, 1.53905618e-02, 1.53062181e-02, 1.52026118e-02, 1.50814771e-02,
    1.49444375e-02, 1.47930126e-02, 1.46286236e-02, 1.44525988e-02, 1.42661790e-02, 1.40705224e-02,
    1.38667092e-02, 1.36557461e-02, 1.34385709e-02, 1.32160558e-02, 1.29890119e-02, 1.27581921e-02,
    1.25242950e-02, 1.22879682e-02, 1.20498107e-02, 1.18103764e-02, 1.15701765e-02, 1.13296822e-02,
    1.10893272e-02, 1.08495098e-02, 1.06105951e-02, 1.03729173e-02, 1.01367813e-02, 9.90246494e-03,
    9.67022032e-03, 9.44027568e-03, 9.21283689e-03, 8.98808890e-03, 8.76619712e-03, 8.54730872e-03,
)
PRINTED_TABLE_2 = (
    4.47898698e-02, 6.16374346e-02, 7.18438293e-02, 7.61207462e-02, 7.62851461e-02, 7.37472224e-02,
    6.95059750e-02, 6.42841711e-02, 5.85946841e-02, 5.27931756e-02, 4.71189967e-02, 4.17261784e-02,
    3.67069182e-02, 3.21092779e-02, 2.79504316e-02, 2.42265095e-02, 2.09198442e-02, 1.80042484e-02,
    1.54488040e-02, 1.32205344e-02, 1.12862463e-02, 9.61375492e-03, 8.17266163e-03, 6.93480561e-03,
    5.87448567e-03, 4.96852149e-03, 4.19620665e-03, 3.53919164e-03, 2.98132450e-03, 2.50846906e-03,
    2.10831456e-03, 1.77018623e-03, 1.48486309e-03, 1.24440683e-03, 1.04200397e-03, 8.71822327e-04,
    7.28881878e-04, 6.08939715e-04, 5.08388253e-04, 4.24165795e-04, 3.53678358e-04, 2.94731678e-04,
    2.45472322e-04, 2.04336854e-04, 1.70008121e-04, 1.41377755e-04, 1.17514101e-04, 9.76348463e-05,
    8.10837120e-05, 6.73106495e-05, 5.58550383e-05, 4.63314578e-05, 3.84176558e-05, 3.18443906e-05,
    2.63868643e-05, 2.18575089e-05, 1.80999167e-05, 1.49837412e-05, 1.24004150e-05, 1.02595596e-05,
)
# fmt: on


def bilby(g: float = 0.2, b: ArrayLike = BIRTHS, d: ArrayLike = DEATHS) -> QBD:
    """A population of bilbies under drought.

    The level measures the population. The phase counts the bad seasons in a row, and its last
    value stands for that many or more.

    Parameters
    ----------
    g : float
        The chance that a season is good.
    b, d : sequences of float
        The chances of going up and down a level, in each phase.

    Examples
    --------
    >>> bilby().up[1]
    array([0.08, 0.  , 0.32, 0.  , 0.  ])
    """
    b, d = np.asarray(b, dtype=float), np.asarray(d, dtype=float)
    if not 0 <= g <= 1:
        raise ModelError(f"g is the chance of a good season, so it lies in [0, 1]. It is {g}.")
    if b.ndim != 1 or b.shape != d.shape or not b.size:
        raise ModelError(f"b and d need one entry for each phase, but have {b.size} and {d.size}.")
    c = 1 - b - d
    for phase in np.flatnonzero(~((b >= 0) & (d >= 0) & (c >= -1e-15))):
        raise ModelError(
            f"In phase {phase + 1}, b = {b[phase]:g} and d = {d[phase]:g}. These are chances, so "
            "neither may be negative and their sum is at most 1.",
            row=int(phase) + 1,
        )
    c[c < 1e-15] = 0
    seasons = (1 - g) * np.eye(len(b), k=1)
    seasons[-1, -1] = 1 - g
    seasons[:, 0] += g
    return QBD(down=d[:, None] * seasons, local=c[:, None] * seasons, up=b[:, None] * seasons)


def bilby_drift(g: ArrayLike, b: ArrayLike = BIRTHS, d: ArrayLike = DEATHS) -> np.ndarray:
    """The drift at each chance g of a good season. A drought's length is geometric."""
    gain, good = np.subtract(b, d), np.asarray(g, dtype=float)[..., None]
    at_least = (1 - good) ** np.arange(len(gain))
    return at_least @ np.diff(gain, prepend=0)


def bilby_thresholds(b: ArrayLike = BIRTHS, d: ArrayLike = DEATHS) -> np.ndarray:
    """The values of g in (0, 1) at which the drift is zero, in rising order.

    >>> bilby_thresholds().round(6)
    array([0.333333])
    """
    roots = np.roots(np.diff(np.subtract(b, d), prepend=0)[::-1])
    g = 1 - roots[np.abs(roots.imag) < 1e-9].real
    return np.sort(g[(g > 1e-9) & (g < 1 - 1e-9)])


def ph_ph_1(rho: float = 0.95, *, time: str = "discrete") -> QBD:
    """The queue of Section 7, with 30 phases, at load ``rho``.

    Gaps between arrivals are Erlang with five stages. A service is Erlang with four fast stages
    (chance 0.7) or two slow ones (chance 0.3). In discrete time, the chain is uniformised at the
    sum of the three stage rates, as in the paper.
    """
    fast, slow = 6.67778512, 1.03323700
    stage = 5 * positive_number(rho, "rho") / (0.7 * 4 / fast + 0.3 * 2 / slow)
    T = stage * (np.eye(5, k=1) - np.eye(5))
    S = np.diag([fast, fast, fast, 0, slow], k=1) - np.diag([fast] * 4 + [slow] * 2)
    queue = QBD(
        down=np.kron(np.eye(5), np.outer(-S.sum(axis=1), [0.7, 0, 0, 0, 0.3, 0])),
        local=np.kron(T, np.eye(6)) + np.kron(np.eye(5), S),
        up=np.kron(np.outer(-T.sum(axis=1), [1, 0, 0, 0, 0]), np.eye(6)),
    )
    one_of(time, "time", ("discrete", "continuous"))
    return queue if time == "continuous" else queue.uniformised(fast + slow + stage)
