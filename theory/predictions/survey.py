"""The sat/unsat threshold of 2+p-SAT, by survey-propagation population dynamics.

The threshold is where the complexity, the logarithm of the number of clusters of solutions, is zero.
To regenerate the table that ships with gucsat:

    python -m gucsat.theory.predictions.survey > theory/predictions/critical_line.csv
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gucsat.theory.predictions.branch import GucBranch
from gucsat.theory.predictions.trajectory import Floats

_TABLE_P = (0.5, 0.55, 0.6, 0.65, 0.7, 0.78, 0.85, 0.92, 1.0)
_BLOCKS = 20
_BISECTIONS = 7
# A flatter complexity is taken for the trivial solution, in which no variable is forced.
_FAINTEST_SLOPE = -1e-3
# Well above the threshold the fields diverge. This keeps them finite, and is never reached near it.
_STRONGEST_FIELD = -300.0


class Threshold(NamedTuple):
    alpha: float
    error: float


class Population:
    """Surveys of independent variables: each is the chance that its variable is *not* forced against
    a clause that is about to join it. Storing this, not its complement, keeps strong fields precise.
    """

    def __init__(self, p: float, size: int, random: np.random.Generator) -> None:
        self._p, self._size, self._random = p, size, random
        self._free = random.uniform(0.25, 1, size)

    def _draw(self, count: int, width: int) -> list[Floats]:
        """The members of `count` clauses. They are in no order, so rotations serve as well as shuffles."""
        # Members half the population apart are the two literals of one variable, and must not meet.
        shifts = self._random.choice(self._size // 2, width, replace=False)
        shifts += self._random.integers(self._size)
        return [np.roll(self._free, shift)[:count] for shift in shifts]

    def _clause_blocks(self, mean_count: float) -> Iterator[int]:
        count = math.floor(mean_count + self._random.random())
        while count > 0:
            yield min(count, self._size)
            count -= self._size

    def sweep(self, alpha: float) -> tuple[float, float]:
        """Renews every member. Returns an estimate of the complexity and of its slope in alpha.

        It builds a random formula with one new variable for each two members. The clause terms and the
        variable terms of the complexity come from the same clauses, so most of their noise cancels.
        """
        variables = self._size // 2
        # For each literal, the logarithm of the chance that no clause forces it to be true.
        unforced = np.zeros(self._size)
        complexity = slope = 0.0
        for width, share in ((2, 1 - self._p), (3, self._p)):
            for count in self._clause_blocks(alpha * share * variables):
                members = self._draw(count, width)
                for place in range(width):
                    others = members[:place] + members[place + 1 :]
                    silent = others[0] if width == 2 else _either(*others)
                    literals = self._random.integers(self._size, size=count)
                    unforced += np.bincount(literals, np.log(silent), self._size)
                clause_terms = np.log(_either(silent, members[-1])).sum()
                complexity -= (width - 1) * clause_terms
                slope += clause_terms / alpha
        literal_free = np.exp(np.maximum(unforced, _STRONGEST_FIELD)).reshape(2, variables)
        consistent = _either(*literal_free)
        complexity += np.log(consistent).sum()
        self._free = (literal_free / consistent).ravel()
        return complexity / variables, slope / variables

    def sweeps(self, alpha: float, count: int) -> Floats:
        return np.array([self.sweep(alpha) for _ in range(count)]).T


def _either(first: Floats, second: Floats) -> Floats:
    return first + second - first * second


def threshold(p: float, *, size: int = 100_000, sweeps: int = 2000, seed: int = 0) -> Threshold:
    """Bisects on the sign of the complexity, then takes two Newton steps from long runs.

    The complexity is stationary in the surveys, so its slope is just the mean clause term.
    """
    random = np.random.default_rng([seed, round(p * 1e6)])
    settling = max(sweeps // 30, 15)
    # A formula is satisfiable below alpha_L, and unsatisfiable if its 2-clauses alone are.
    low = float(GucBranch.alpha_l(p))
    alpha = 1 / max(1 - p, 0.5 / low)
    for _ in range(_BISECTIONS):
        middle = (low + alpha) / 2
        complexity, slope = Population(p, size, random).sweeps(middle, 2 * settling)[:, settling:].mean(1)
        low, alpha = (low, middle) if complexity < 0 and slope < _FAINTEST_SLOPE else (middle, alpha)
    population = Population(p, size, random)
    for length in (max(sweeps // 4, _BLOCKS), sweeps):
        population.sweeps(alpha, 2 * settling)
        complexities, slopes = population.sweeps(alpha, length)
        if slopes.mean() > _FAINTEST_SLOPE:
            raise ArithmeticError(f"The surveys died out at p = {p}. Raise the population's size, or p.")
        steps = np.array([block.mean() for block in np.array_split(complexities, _BLOCKS)]) / slopes.mean()
        alpha -= float(steps.mean())
    return Threshold(alpha, float(steps.std(ddof=1) / math.sqrt(_BLOCKS)))


def main() -> None:
    print("p,alpha_c,error")
    for p in _TABLE_P:
        found = threshold(p)
        print(f"{p},{found.alpha:.5f},{found.error:.5f}", flush=True)


if __name__ == "__main__":
    main()
