"""`gucsat.analyze`."""

from typing import Any

from gucsat.core.errors import InputError
from gucsat.theory.statistics import analysis
from gucsat.theory.statistics.analysis import Analysis


def analyze(*results: Any) -> Analysis:
    """The statistics of searches, beside the theory (docs/analysis.md).

    Args:
        results: Results folders, Parquet files, Arrow tables or data frames, or lists of them. Seeds of one
            ensemble are pooled, and a search that is in several of them counts once.

    Raises:
        InputError: If there are no searches, or something else is given, such as estimates.
    """
    found = analysis.analyze(*results)
    if not found.points and not found.formulas:
        raise InputError(
            "The results hold no searches yet. Wait for the job to store some, or start `gucsat run`."
        )
    return found
