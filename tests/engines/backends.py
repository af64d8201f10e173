"""Every back end, and every way of driving one, that the shared suite runs against."""

import pytest

from gucsat.cpu.backend import CpuBackend
from gucsat.cpu.engine import Tuning
from gucsat.cpu.library import VECTOR_WIDTHS, usable_vector_widths

NEVER = 2**62


def cpu(vector_width=None, **tuning):
    """Suspends at the first chance once its time is up."""
    if vector_width not in (None, *usable_vector_widths()):
        pytest.skip(f"this processor does not run {vector_width}")
    eager = {"work_between_polls": 7, "setup_multiple": 1, "grace_seconds": 0}
    return CpuBackend(vector_width, Tuning(**(eager | tuning)))


ENGINES = {
    "cpu-default": CpuBackend,
    "cpu-lane": lambda: cpu(handover_conflicts=NEVER),
    "cpu-lane-portable": lambda: cpu("portable", handover_conflicts=NEVER),
    "cpu-handover": lambda: cpu(handover_conflicts=3),
    **{f"cpu-sliced-{w}": lambda w=w: cpu(w, handover_conflicts=0) for w in VECTOR_WIDTHS},
}
