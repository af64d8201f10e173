"""The toy tree, in which every branch splits at every step and only 3-clauses are followed."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import rel_entr

from gucsat.theory.predictions.trajectory import Floats


def toy_omega(c3: ArrayLike, t: float, alpha: float) -> Floats:
    """Log2 of the number of branches with `c3 n` clauses at depth `t n`, over n; -inf where none can be.

    Each clause survives with probability (1 - t)^3, so this is t less a binomial's large deviation.
    """
    c3 = np.asarray(c3, dtype=float)
    expected = alpha * (1 - t) ** 3
    return t - (rel_entr(c3, expected) + rel_entr(alpha - c3, alpha - expected)) / math.log(2)
