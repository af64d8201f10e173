"""The paper's five timed cases, and the time to a verdict beside two clause-learning solvers.

python -m benchmarks.solvers
"""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

from pysat.solvers import Cadical195, Minisat22

import gucsat
from benchmarks.timing import SEED, time_run

# n, alpha, instances, budget, and the paper's typical time on a 433 MHz Pentium II.
_PAPER = (
    (900, 20, 15, 1e9, "6 seconds"),
    (700, 10, 1, 5e6, "1 hour"),
    (400, 7, 3, 1e9, "20 minutes"),
    (350, 4.3, 1, 2e7, "2 days"),
    (500, 3.5, 5, 1e7, "20 minutes"),
)
_VERDICTS = ((150, 4.3, 20), (200, 4.3, 7), (300, 3.5, 20), (300, 10, 7), (500, 20, 5))


def paper_cases() -> None:
    print("    n  alpha  searches  unfinished  median nodes  M nodes/s  seconds each  the paper")
    for n, alpha, samples, budget, printed in _PAPER:
        run = time_run(n, alpha, samples, max_nodes=budget)
        unfinished = run.rows["status"].to_pylist().count("unknown")
        print(
            f"{n:5}{alpha:7}{samples:10}{unfinished:12}{median(run.rows['nodes'].to_pylist()):14,.0f}"
            f"{run.rate / 1e6:11.2f}{run.seconds / samples:14.2f}  {printed}",
            flush=True,
        )


def _learning(solver: Any) -> Callable[[list[list[int]]], bool]:
    def decide(clauses: list[list[int]]) -> bool:
        with solver(bootstrap_with=clauses) as instance:
            return instance.solve()

    return decide


def verdicts() -> None:
    """Each solver gets the same Python lists, on one core."""
    solvers = {
        "gucsat": lambda clauses: gucsat.solve(clauses, workers=1).status == "sat",
        "MiniSat 2.2": _learning(Minisat22),
        "CaDiCaL 1.9.5": _learning(Cadical195),
    }
    print(f"\nmedian ms to a verdict\n    n  alpha  instances{''.join(f'{name:>15}' for name in solvers)}")
    for n, alpha, samples in _VERDICTS:
        seconds: dict[str, list[float]] = {name: [] for name in solvers}
        for instance in range(samples):
            clauses = [list(each) for each in gucsat.generate(n=n, alpha=alpha, seed=SEED, instance=instance)]
            answers = set()
            for name, decide in solvers.items():
                start = time.perf_counter()
                answers.add(decide(clauses))
                seconds[name].append(time.perf_counter() - start)
            if len(answers) > 1:
                raise SystemExit(f"The solvers disagree at n {n}, alpha {alpha}, instance {instance}.")
        cells = "".join(f"{1000 * median(each):15.1f}" for each in seconds.values())
        print(f"{n:5}{alpha:7}{samples:11}{cells}", flush=True)


if __name__ == "__main__":
    paper_cases()
    verdicts()
