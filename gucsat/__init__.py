"""Exact DPLL searches on random SAT formulas, beside the theory of Cocco and Monasson.

The names in `__all__` are the public interface (docs/python.md). Submodules are internal.
"""

from importlib import import_module
from typing import Any

from gucsat.core.errors import BackendError, GucsatError, GucsatWarning, InputError, ServiceError, StoreError
from gucsat.core.version import VERSION as __version__

# Imported on first use, so that `gucsat solve` does not wait for Arrow, SciPy or Ray.
_HOMES = {
    "run": "gucsat.api.running",
    "solve": "gucsat.api.solving",
    "generate": "gucsat.api.formulas",
    "read_dimacs": "gucsat.api.formulas",
    "analyze": "gucsat.api.analysis",
    "predict": "gucsat.api.prediction",
    "plot": "gucsat.api.plotting",
    "estimate": "gucsat.api.estimation",
    "reproduce": "gucsat.api.reproduction",
    "doctor": "gucsat.api.diagnosis",
    "serve": "gucsat.api.serving",
    "connect": "gucsat.api.serving",
}

__all__ = [
    "BackendError",
    "GucsatError",
    "GucsatWarning",
    "InputError",
    "ServiceError",
    "StoreError",
    "__version__",
]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gucsat' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
