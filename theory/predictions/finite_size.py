"""The finite-size law of refutations: a Gaussian histogram of branch lengths, summed over its width."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Sizes = TypeVar("_Sizes", float, NDArray[np.float64])


def omega_at_size(n: _Sizes, omega: float, slope: float) -> _Sizes:
    """The mean of log2 Q / n with `n` variables, up to terms in 1 / n^2."""
    return omega + (np.log2(n) / 2 + slope) / n


def slope_from_curvature(curvature: float) -> float:
    """The coefficient of 1 / n, from the curvature beta at the top of the histogram."""
    return math.log2(2 * math.pi / (curvature * math.log(2))) / 2


def curvature_from_slope(slope: float) -> float:
    return 2 * math.pi / math.log(2) * 4**-slope
