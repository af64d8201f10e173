"""The growth of a refutation tree, expanded to first or second order about its dominant branches.

The Legendre transform phi(y2, y3, t) of the logarithm of the number of branches obeys

    dphi/dt = g1(y2) + [2 h2(y2) dphi/dy2 + 3 h3(y2, y3) dphi/dy3] / (1 - t).

At y = 0, phi counts the dominant branches and its gradient is their (c2, c3).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

from gucsat.theory.predictions.trajectory import Floats, Trajectory

Solution = Callable[[ArrayLike], NDArray[Any]]

_ROOT_5 = math.sqrt(5)
# Taylor coefficients at y2 = 0.
G1 = (math.log((1 + _ROOT_5) / 2), -(5 + _ROOT_5) / 10, _ROOT_5 / 50)
H2 = (-(3 - _ROOT_5) / 4, -(5 + 3 * _ROOT_5) / 20, (25 + 11 * _ROOT_5) / 200)


def integrate(slopes: Callable[[float, Any], ArrayLike], end: float, start: ArrayLike) -> Solution:
    # Times and changes shrink as 1 / alpha, so the absolute tolerance follows the span.
    result = solve_ivp(slopes, (0, end), start, "DOP853", dense_output=True, rtol=1e-12, atol=1e-14 * end**2)
    return result.sol


@dataclass(frozen=True)
class Tree(ABC):
    """The dominant branches of a tree that starts below the halt line."""

    alpha: float
    p: float

    @abstractmethod
    def at(self, times: ArrayLike) -> Trajectory:
        """Takes times up to `horizon`. Beyond the halt the values mean nothing."""

    @abstractmethod
    def growth(self, t: ArrayLike) -> Floats:
        """The rate dphi/dt at y = 0. It is zero just on the halt line."""

    @property
    def horizon(self) -> float:
        """A time well past the halt, or past the nearest approach to it."""
        return 0.9 / max(1, self.alpha * self.p / 4)

    @cached_property
    def _slowest_time(self) -> float:
        times = np.linspace(0, self.horizon, 65)
        lowest = int(np.argmax(np.diff(self.growth(times), append=math.inf) > 0))
        bounds = times[max(lowest - 1, 0)], times[min(lowest + 1, len(times) - 1)]
        return float(minimize_scalar(self.growth, bounds=bounds, options={"xatol": 1e-8 * self.horizon}).x)

    @cached_property
    def halt_time(self) -> float | None:
        """None if the trajectory turns away before it meets the halt line."""
        if self.growth(self._slowest_time) > 0:
            return None
        return brentq(self.growth, 0, self._slowest_time, xtol=1e-14 * self.horizon)

    @property
    def last_time(self) -> float:
        """The halt, or else the nearest approach to it."""
        return self._slowest_time if self.halt_time is None else self.halt_time

    @property
    def highest_rate(self) -> float:
        """The most that c2 / (1 - t) reaches."""
        return float(self.at(self.last_time).c2) / (1 - self.last_time)

    @property
    def omega(self) -> float | None:
        omega = None if self.halt_time is None else self.at(self.halt_time).omega
        return None if omega is None else float(omega)


class LinearTree(Tree):
    """Takes phi = height + c2 y2 + c3 y3: all branches are taken to be the dominant ones."""

    def _start(self) -> list[float]:
        return [0, self.alpha * (1 - self.p), self.alpha * self.p]

    def _slopes(self, t: float, state: Sequence[float]) -> list[float]:
        _, c2, c3 = state
        two, three = 2 / (1 - t), 3 / (1 - t)
        return [G1[0] + two * H2[0] * c2, G1[1] + two * H2[1] * c2 + three * c3 / 2, -three * c3]

    @cached_property
    def _solution(self) -> Solution:
        return integrate(self._slopes, self.horizon, self._start())

    def at(self, times: ArrayLike) -> Trajectory:
        height, c2, c3 = self._solution(times)[:3]
        return Trajectory(t=np.asarray(times, dtype=float), c2=c2, c3=c3, omega=height / math.log(2))

    def growth(self, t: ArrayLike) -> Floats:
        path = self.at(t)
        return G1[0] + 2 * H2[0] * path.c2 / (1 - path.t)


class QuadraticTree(LinearTree):
    """Adds q22 y2^2 + q23 y2 y3 + q33 y3^2 to phi.

    As in the paper, the second-order terms of h2 and h3 act on the linear solution only, so that solution
    is carried along in the middle of the state.
    """

    def _start(self) -> list[float]:
        return [*super()._start(), *super()._start(), 0, 0, 0]

    def _slopes(self, t: float, state: Sequence[float]) -> list[float]:
        linear_c2, linear_c3, q22, q23, q33 = state[4:]
        height_slope, c2_slope, c3_slope = super()._slopes(t, state[:3])
        two, three = 2 / (1 - t), 3 / (1 - t)
        return [
            height_slope,
            c2_slope + two * H2[0] * 2 * q22,
            c3_slope + two * H2[0] * q23,
            *super()._slopes(t, state[3:6]),
            G1[2] + two * (H2[2] * linear_c2 + 2 * H2[1] * q22) + three * (linear_c3 / 4 + q23 / 2),
            two * H2[1] * q23 + three * (q33 - q23 - linear_c3 / 2),
            three * (linear_c3 / 2 - 2 * q33),
        ]
