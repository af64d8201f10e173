"""An analysis as JSON, as an Arrow table and as CSV."""

import csv
import dataclasses
import io
import math
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from gucsat.core.version import VERSION
from gucsat.theory.statistics.points import FormulaStatistics, PointStatistics, SampleStatistics
from gucsat.theory.statistics.series import Series
from gucsat.theory.statistics.threshold import Threshold

FORMAT_VERSION = 1
_IDENTITY = ("formula", "formula_hash", "n", "alpha", "p", "k", "heuristic")
_REAL, _COUNT, _FLAG, _TEXT = pa.float64(), pa.int64(), pa.bool_(), pa.string()


def _measured(name: str, path: str | None = None) -> list[tuple[str, pa.DataType, str]]:
    return [(name, _REAL, f"{path or name}.value"), (f"{name}_error", _REAL, f"{path or name}.error")]


# Name, type, and the path to the value in the JSON of a point or formula. Later releases only append.
_COLUMNS = [
    ("n", _COUNT, "n"),
    ("alpha", _REAL, "alpha"),
    ("p", _REAL, "p"),
    ("k", _COUNT, "k"),
    *((name, _TEXT, name) for name in ("heuristic", "formula", "formula_hash")),
    *((name, _COUNT, name) for name in ("searches", "instances", "censored", "missing")),
    ("lower_bound", _FLAG, "lower_bound"),
    *_measured("p_sat"),
    *_measured("typical"),
    *_measured("annealed"),
    ("annealed_low", _REAL, "annealed_interval.0"),
    ("annealed_high", _REAL, "annealed_interval.1"),
    ("rests_on_few", _FLAG, "tail.rests_on_few"),
    ("effective_size", _REAL, "tail.effective_size"),
    ("largest_share", _REAL, "tail.largest_share"),
    ("tail_shape", _REAL, "tail.shape"),
    *(
        column
        for name in ("gap", "width", "typical_refuted", "mean_nodes", "median_nodes")
        for column in _measured(name)
    ),
    *_measured("gamma"),
    *_measured("p_no_contradiction"),
    *(column for name in ("p", "alpha", "t") for column in _measured(f"g_{name}", f"g.{name}")),
    *(
        column
        for name in ("height", "curvature", "mean_length")
        for column in _measured(name, f"branches.{name}")
    ),
    *_measured("instance_share", "variance.instance_share"),
    ("best_cutoff", _COUNT, "restarts.best.cutoff"),
    *_measured("relative_cost", "restarts.best.relative_cost"),
    ("regime", _TEXT, "prediction.regime"),
    ("predicted_omega_linear", _REAL, "prediction.omega.linear"),
    ("predicted_omega_exact", _REAL, "prediction.omega.exact"),
    ("predicted_gamma", _REAL, "prediction.gamma"),
    ("predicted_p_no_contradiction", _REAL, "prediction.p_no_contradiction"),
    ("format_version", _COUNT, "format_version"),
]


def plain(value: Any) -> Any:
    """As dictionaries, lists and finite numbers; what names the thing comes first."""
    if dataclasses.is_dataclass(value):
        names = [each.name for each in dataclasses.fields(value)]
        names.sort(key=lambda name: _IDENTITY.index(name) if name in _IDENTITY else len(_IDENTITY))
        return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_dict(
    points: Sequence[PointStatistics],
    series: Sequence[Series],
    thresholds: Sequence[Threshold],
    formulas: Sequence[FormulaStatistics],
) -> dict[str, Any]:
    places = {id(point): place for place, point in enumerate(points)}
    return {
        "format_version": FORMAT_VERSION,
        "gucsat_version": VERSION,
        "points": plain(points),
        "series": [
            plain(dataclasses.replace(each, points=()))
            | {
                "points": [places[id(point)] for point in each.points],
                "prediction": each.prediction.to_dict(),
            }
            for each in series
        ],
        "thresholds": plain(thresholds),
        "formulas": plain(formulas),
    }


def as_table(
    series: Sequence[Series], points: Sequence[PointStatistics], formulas: Sequence[FormulaStatistics]
) -> pa.Table:
    predictions = {(each.alpha, each.p, each.k, each.heuristic): plain(each.prediction) for each in series}

    def record(sample: SampleStatistics, **more: Any) -> dict[str, Any]:
        return plain(sample) | more | {"format_version": FORMAT_VERSION}

    records = [
        record(each, prediction=predictions[each.alpha, each.p, each.k, each.heuristic]) for each in points
    ]
    records += [record(each, instances=1) for each in formulas]
    return pa.table(
        {name: pa.array([_follow(each, path) for each in records], kind) for name, kind, path in _COLUMNS}
    )


def _follow(value: Any, path: str) -> Any:
    for step in path.split("."):
        if value is not None:
            value = value[int(step)] if step.isdigit() else value.get(step)
    return value


def as_csv(table: pa.Table) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(table.column_names)
    writer.writerows(map(_cell, row.values()) for row in table.to_pylist())
    return output.getvalue()


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # A spreadsheet would run a file's name that starts like a formula.
    value = printable(value)
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else "?" for character in text)
