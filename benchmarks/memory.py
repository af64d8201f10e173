"""Peak memory and files of a long `gucsat run`, and how soon Ctrl-C ends one huge search.

python -m benchmarks.memory [--samples 5e6]
"""

import argparse
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

_MOST_MEGABYTES, _MOST_SECONDS = 500, 1.0


def start_run(options: str, out: Path) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "gucsat", "run", "--backend=cpu", "-q", f"--out={out}", *options.split()]
    return subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))


def peak_megabytes(options: str, out: Path) -> float:
    _, status, usage = os.wait4(start_run(options, out).pid, 0)
    if status:
        sys.exit("The run failed.")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def seconds_to_stop(options: str, out: Path) -> float:
    process = start_run(options, out)
    time.sleep(5)
    start = time.perf_counter()
    process.send_signal(signal.SIGINT)
    process.wait()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", default="5e6")
    job = f"--n 50 --alpha 3 --samples {parser.parse_args().samples}"
    with TemporaryDirectory() as scratch:
        out = Path(scratch, "many")
        peaks = {"run": peak_megabytes(job, out), "the same again": peak_megabytes(job, out)}
        for label, peak in peaks.items():
            print(f"{job}, {label}: peak {peak:.0f} MB")
        sizes = [path.stat().st_size for path in out.rglob("*") if path.is_file()]
        print(f"{len(sizes)} files, {sum(sizes) / 1e6:.1f} MB on disk")
        delays = {
            n: seconds_to_stop(f"--n {n} --alpha 4.3 --samples 1", Path(scratch, "one"))
            for n in (2000, 10**6)
        }
        for n, delay in delays.items():
            print(f"Ctrl-C inside one search at n {n:,}: {delay:.2f} s")
    if max(peaks.values()) > _MOST_MEGABYTES or max(delays.values()) > _MOST_SECONDS:
        sys.exit(f"Over the limit of {_MOST_MEGABYTES} MB or {_MOST_SECONDS} s.")


if __name__ == "__main__":
    main()
