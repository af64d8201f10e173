"""The statistics of a set of results. These classes are public, through `gucsat.analyze`."""

import json
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from gucsat.theory.statistics import export, text
from gucsat.theory.statistics.gather import gather
from gucsat.theory.statistics.points import (
    FormulaStatistics,
    PointStatistics,
    formula_statistics,
    point_statistics,
)
from gucsat.theory.statistics.series import Series, series_of
from gucsat.theory.statistics.sources import read_slices
from gucsat.theory.statistics.threshold import Threshold, thresholds_of


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis:
    """What a set of results shows (docs/analysis.md). Print it for a report.

    Attributes:
        points: Each ensemble at each size.
        series: Each ensemble over its sizes: its limits at infinite n, and the theory's prediction.
        thresholds: Where P(sat) crosses 1/2, for each size that was swept across it.
        formulas: Each of the user's own formulas.
    """

    points: tuple[PointStatistics, ...]
    series: tuple[Series, ...]
    thresholds: tuple[Threshold, ...]
    formulas: tuple[FormulaStatistics, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `gucsat analyze --json` prints."""
        return export.as_dict(self.points, self.series, self.thresholds, self.formulas)

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def to_table(self) -> pa.Table:
        """One row for each point and each formula, with its main values."""
        return export.as_table(self.series, self.points, self.formulas)

    def to_csv(self) -> str:
        return export.as_csv(self.to_table())

    def to_text(self, *, details: bool = False) -> str:
        """What `gucsat analyze` prints, in 80 columns. Its layout may change between releases."""
        return text.report(self.series, self.thresholds, self.formulas, details)

    def __repr__(self) -> str:
        return self.to_text()


def analyze(*sources: Any) -> Analysis:
    points, formulas = [], []
    for sample in gather(read_slices(sources)):
        if sample.formula_hash is None:
            points.append(point_statistics(sample))
        else:
            formulas.append(formula_statistics(sample))
        del sample  # before the next one is built
    points.sort(key=lambda point: (point.heuristic, point.k, point.p, point.alpha, point.n))
    formulas.sort(key=lambda each: (each.formula, each.formula_hash, each.heuristic))
    return Analysis(
        points=tuple(points),
        series=series_of(points),
        thresholds=thresholds_of(points),
        formulas=tuple(formulas),
    )
