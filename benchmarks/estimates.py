"""Estimates against exact searches of the same instances, and the time of one large case.

python -m benchmarks.estimates
"""

import time

import numpy as np

import gucsat

_CASES = ((200, 5), (300, 7), (450, 10), (900, 20))
_SAMPLES = 12


def main() -> None:
    print("    n  alpha  exact omega_N  estimated  difference  population  converged")
    for n, alpha in _CASES:
        nodes = gucsat.run(n=n, alpha=alpha, samples=_SAMPLES, progress=False)["nodes"].to_numpy()
        exact = np.log2(nodes).mean() / n
        (point,) = gucsat.estimate(n=n, alpha=alpha, samples=_SAMPLES, progress=False).points.to_pylist()
        print(
            f"{n:5}{alpha:7}{exact:15.5f}{point['omega_n']:11.5f}{point['omega_n'] - exact:+12.5f}"
            f"{point['population']:12}{point['converged']!s:>11}",
            flush=True,
        )
    start = time.perf_counter()
    large = gucsat.estimate(n=3000, alpha=10, samples=4, progress=False)
    print(f"\n{large}\n\nThat took {time.perf_counter() - start:.1f} s.")


if __name__ == "__main__":
    main()
