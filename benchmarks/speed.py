"""The whole command on one core, beside the textbook baseline, at each vector width.

python -m benchmarks.speed [--repeats 3] [--widths avx512,avx2] [--n 150] [--all-trees]
"""

import argparse
import math
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.timing import baseline_rate, build_baseline, time_run
from gucsat.cpu.library import usable_vector_widths

# The baseline is tens of times slower, so by default it builds only this share of the nodes.
_BASELINE_SHARE = 1 / 100


class Case(NamedTuple):
    n: int
    alpha: float
    target: int
    samples: int
    max_nodes: float = 1e9


CASES = (
    Case(150, 4.3, 40, 800),
    Case(300, 3.5, 40, 500),
    Case(400, 10, 40, 200),
    Case(700, 20, 30, 160),
    # Rare searches are enormous even here, and would turn this into another test of large trees.
    Case(1000, 2, 25, 50_000, max_nodes=20_000),
    Case(100, 3.1, 5, 400_000),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="pairs of runs; the median is shown")
    parser.add_argument("--widths", default=",".join(reversed(usable_vector_widths())))
    parser.add_argument("--n", type=int, action="append", help="only the case of this size")
    parser.add_argument(
        "--all-trees", action="store_true", help="the baseline builds every tree: minutes each"
    )
    options = parser.parse_args()
    print("width        n  alpha  seconds  gucsat M/s  baseline M/s  ratio (range)    target")
    with TemporaryDirectory() as folder:
        baseline = build_baseline(Path(folder))
        for width in options.widths.split(","):
            for case in (case for case in CASES if not options.n or case.n in options.n):
                runs, rates = [], []
                for _ in range(options.repeats):
                    run = time_run(
                        case.n, case.alpha, case.samples, max_nodes=case.max_nodes, vector_width=width
                    )
                    # Where the baseline is only a few times slower, it can afford a larger share.
                    share = math.inf if options.all_trees else _BASELINE_SHARE * 40 / case.target
                    runs.append(run)
                    rates.append(baseline_rate(baseline, case.n, case.alpha, run.rows, share * run.nodes))
                ratios = [run.rate / rate for run, rate in zip(runs, rates, strict=True)]
                spread = f"({min(ratios):.1f}-{max(ratios):.1f})"
                print(
                    f"{width:<9}{case.n:5}{case.alpha:7}{median(run.seconds for run in runs):9.1f}"
                    f"{median(run.rate for run in runs) / 1e6:12.3f}{median(rates) / 1e6:14.4f}"
                    f"{median(ratios):7.1f} {spread:<12}{case.target:5}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
