"""The kernels under AddressSanitizer and UBSan. NumPy's arrays come from the sanitizer's malloc."""

import os
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.xdist_group("gpu-sanitizers"),
    pytest.mark.skipif(sys.platform != "linux", reason="the sanitizer is preloaded as on Linux"),
]
CHECKOUT = Path(__file__).parents[2]

ONE_ELEMENT_SHORT = """
from gucsat.gpu import emulation, known_answers, layout

exact = layout._ranked_sets
layout._ranked_sets = lambda items, sets: [(max(0, items - 1), 1), *exact(items, sets)[1:]]
layout.Layout.lanes_within = lambda *_: 1
known_answers.check_device(emulation.EmulatedDevice())
"""


@pytest.fixture(scope="module")
def sanitized_python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sanitized")
    flags = "-std=c++17 -O1 -shared -fPIC -fsanitize=address,undefined -fno-sanitize-recover=all"
    warnings = "-Wall -Wextra -Werror"
    library = folder / f"_emulation{EXTENSION_SUFFIXES[0]}"
    subprocess.run(
        ["g++", *flags.split(), *warnings.split(), CHECKOUT / "gpu/emulation.cpp", "-o", library], check=True
    )
    # The sanitizer needs the C++ runtime at start-up, to pass on exceptions that libraries throw.
    preloaded = [
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    environment = os.environ | {
        "GUCSAT_EMULATION_DIR": str(folder),
        "LD_PRELOAD": " ".join(preloaded),
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16",
    }
    return lambda *arguments: subprocess.run(
        [sys.executable, *arguments],
        env=environment,
        cwd=CHECKOUT,
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_shared_suite_passes(sanitized_python):
    # With one lane, every array ends where its allocation does. With 33, branches are shared.
    chosen = "emulated-1-lane or emulated-33-lanes"
    done = sanitized_python(
        "-m",
        "pytest",
        "-q",
        "--capture=sys",
        "-p",
        "no:cacheprovider",
        "tests/engines/test_backends.py",
        "-k",
        chosen,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_an_array_that_is_one_element_short_is_caught(sanitized_python):
    done = sanitized_python("-c", ONE_ELEMENT_SHORT)
    assert "heap-buffer-overflow" in done.stderr
