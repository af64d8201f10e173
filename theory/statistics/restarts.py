"""What it costs to give up on a run after so many nodes, and to start another on the same instance.

The plain estimate, E[min(Q, c)] / P(Q <= c), is infinite for an instance none of whose runs ended by the
cut-off c. So the strategy costed here makes at most as many tries as the instance has runs, and lets the last
one run to its end. Averaged over the orders of the runs, its cost has no bias, is always finite, and tends
to the plain one as runs are added.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from gucsat.theory.statistics.measured import Floats, Integers, Measured, mean_of, standard_error
from gucsat.theory.statistics.sample import Clusters, Searches

_MOST_CUTOFFS = 40
_LEAST_INSTANCES = 5
_LEAST_SUCCESSES = 10
# In standard errors. With two, one of the many cut-offs often seems to gain by chance.
_DOUBT = 3


@dataclass(frozen=True, kw_only=True)
class Restart:
    """`success` is the share of runs that end within `cutoff` nodes, and `cost` the mean nodes of all tries.

    `relative_cost` is the cost over that of never restarting.
    """

    cutoff: int
    success: float
    cost: Measured
    relative_cost: Measured
    lower_bound: bool


@dataclass(frozen=True, kw_only=True)
class Restarts:
    """`best` is None unless a cut-off saves more than three standard errors. `runs` is per instance."""

    instances: int
    runs: int
    cost_without: Measured
    best: Restart | None
    curve: tuple[Restart, ...] = field(repr=False)


def restarts_of_ensemble(searches: Searches) -> Restarts | None:
    """One cut-off for all instances, costed on those that have several runs."""
    repeated = searches.clusters.sizes > 1
    if repeated.sum() < _LEAST_INSTANCES:
        return None
    rows = searches.clusters.spread(repeated)
    nodes, censored, clusters = searches.nodes[rows], searches.censored[rows], Clusters(searches.unit[rows])
    runs, plain = clusters.sizes, clusters.means(nodes)
    any_censored = clusters.sums(censored) > 0

    def restart(cutoff: int) -> Restart:
        ended = (nodes <= cutoff) & ~censored
        successes = clusters.sums(ended)
        never = successes == 0
        last_try = np.where(never, plain, clusters.sums(nodes * ended) / np.maximum(successes, 1))
        costs = last_try + cutoff * ((runs - successes) / (successes + 1) - never)
        return Restart(
            cutoff=cutoff,
            success=float((successes / runs).mean()),
            cost=mean_of(costs),
            relative_cost=_ratio(costs, plain),
            lower_bound=bool((never & any_censored).any()),
        )

    return _over_cutoffs(restart, nodes[~censored], searches.lowest_budget, plain, runs)


def restarts_of_formula(searches: Searches) -> Restarts | None:
    plain = searches.nodes.astype(np.float64)

    def restart(cutoff: int) -> Restart:
        ended = (searches.nodes <= cutoff) & ~searches.censored
        successes = int(ended.sum())
        cost = float(plain[ended].mean()) + cutoff * (len(plain) - successes) / (successes + 1)
        spent = np.minimum(plain, cutoff)
        influence = (spent - spent.sum() / successes * ended) * len(plain) / successes
        return Restart(
            cutoff=cutoff,
            success=successes / len(plain),
            cost=Measured(cost, standard_error(influence)),
            relative_cost=_ratio(cost + influence, plain),
            lower_bound=False,
        )

    finished = searches.nodes[~searches.censored]
    return _over_cutoffs(restart, finished, searches.lowest_budget, plain, np.array([len(plain)]))


def _ratio(above: Floats, below: Floats) -> Measured:
    """Of the means of paired values, so that what the pairs share cancels from the error."""
    ratio = float(above.mean() / below.mean())
    return Measured(ratio, standard_error((above - ratio * below) / below.mean()))


def _over_cutoffs(
    restart: Callable[[int], Restart], finished: Integers, budget: int | None, plain: Floats, runs: Integers
) -> Restarts | None:
    if len(finished) < _LEAST_SUCCESSES or not plain.any():
        return None
    lowest = max(int(np.partition(finished, _LEAST_SUCCESSES - 1)[_LEAST_SUCCESSES - 1]), 1)
    # Past the lowest budget it is not known which runs would have ended.
    highest = max(int(finished.max()), 1) if budget is None else budget
    if highest < lowest:
        return None
    cutoffs = np.unique(np.round(np.geomspace(lowest, highest, _MOST_CUTOFFS))).clip(lowest, highest)
    curve = tuple(restart(int(cutoff)) for cutoff in cutoffs)
    # The least of many noisy costs would flatter its cut-off, so each is judged by its upper limit.
    best = min(curve, key=_pessimistic)
    return Restarts(
        instances=len(runs),
        runs=int(np.median(runs)),
        cost_without=mean_of(plain),
        best=best if _pessimistic(best) < 0.99 else None,
        curve=curve,
    )


def _pessimistic(restart: Restart) -> float:
    """On the log scale, since a cost that is low by luck has a low error too."""
    ratio = restart.relative_cost
    return ratio.value * math.exp(_DOUBT * (ratio.error or 0) / ratio.value) if ratio.value else 0.0
