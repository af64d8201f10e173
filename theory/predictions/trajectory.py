"""A path through the (p, alpha) plane."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True, eq=False)
class Trajectory:
    """Once a share `t` of the n variables is set, `c2 n` 2-clauses and `c3 n` 3-clauses are left."""

    t: Floats
    c2: Floats
    c3: Floats
    # Of a tree only: log2 of its number of branches, over n.
    omega: Floats | None = None

    @property
    def p(self) -> Floats:
        """The share of 3-clauses, NaN where no clause is left."""
        total = self.c2 + self.c3
        return np.divide(self.c3, total, out=np.full_like(total, np.nan), where=total > 0)

    @property
    def alpha(self) -> Floats:
        total = self.c2 + self.c3
        return np.divide(total, 1 - self.t, out=np.zeros_like(total), where=total > 0)

    def after(self, start: float) -> "Trajectory":
        """The same path, where it begins once a share `start` of a larger formula's variables is set."""
        left = 1 - start
        return Trajectory(
            t=start + left * self.t,
            c2=left * self.c2,
            c3=left * self.c3,
            omega=None if self.omega is None else left * self.omega,
        )
