"""Two cores against one, on a batch and on a single search; and time and memory against n.

python -m benchmarks.scaling [--repeats 3]
"""

import argparse
import sys
from statistics import median

from benchmarks.timing import time_run

# The first instance of the second is a refutation of about 50 million nodes.
_SHARED = {"a batch": (150, 4.3, 2500, 1.8), "one refutation": (262, 4.6, 1, 1.7)}
_SPARSE_ALPHA, _SPARSE_SAMPLES = 1.5, 100


def cores(repeats: int) -> None:
    for label, (n, alpha, samples, target) in _SHARED.items():
        pairs = [[time_run(n, alpha, samples, cores=count) for count in (1, 2)] for _ in range(repeats)]
        if any(one.rows != two.rows for one, two in pairs):
            sys.exit("Two cores gave other rows than one.")
        gains = [one.seconds / two.seconds for one, two in pairs]
        print(
            f"{label} (n {n}, alpha {alpha}, {pairs[0][0].nodes / 1e6:.0f} M nodes, "
            f"{median(one.seconds for one, _ in pairs):.1f} s on one core): two cores give "
            f"{median(gains):.2f} times ({min(gains):.2f}-{max(gains):.2f}; target {target})",
            flush=True,
        )


def sizes() -> None:
    """The command's start-up is measured on a trivial job, so that it cannot flatter the ratio."""
    idle = time_run(10, _SPARSE_ALPHA, 1)
    print(f"start-up: {idle.seconds:.2f} s, {idle.megabytes:.0f} MB")
    last = None
    for n in (10**4, 10**5, 10**6):
        samples = _SPARSE_SAMPLES * 10**5 // n
        run = time_run(n, _SPARSE_ALPHA, samples, max_nodes=20 * n)
        each = (run.seconds - idle.seconds) / samples
        growth = f", {each / last:.1f} times the last" if last else ""
        print(
            f"n {n:>9,}: {1000 * each:7.1f} ms a search{growth}; {run.megabytes - idle.megabytes:.0f} MB more"
        )
        last = each


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="pairs of runs; the median is shown")
    repeats = parser.parse_args().repeats
    sizes()
    if repeats:
        cores(repeats)


if __name__ == "__main__":
    main()
