import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture
def command():
    """Runs `gucsat ARGS...` as a user would, and returns the finished process."""

    def run(*args, **options):
        options = {"capture_output": True, "text": True, "timeout": 300} | options
        return subprocess.run([sys.executable, "-m", "gucsat", *map(str, args)], check=False, **options)

    return run
