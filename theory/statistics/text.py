"""The report that `gucsat analyze` prints."""

from collections.abc import Sequence
from itertools import groupby

from gucsat.theory.predictions.summary import predict
from gucsat.theory.statistics import text_details, text_formulas, text_series
from gucsat.theory.statistics.analysis import Findings
from gucsat.theory.statistics.layout import ensemble_name, paragraph, shown, table
from gucsat.theory.statistics.points import SampleStatistics
from gucsat.theory.statistics.threshold import Threshold

# With more ratios than this, a block for each would bury the trend across them.
_MOST_BLOCKS = 3


def report(found: Findings, details: bool) -> str:
    blocks = []
    for _, grouped in groupby(found.series, key=lambda each: (each.heuristic, each.k, each.p)):
        family = list(grouped)
        one_size = len(family) > 1 and len({point.n for each in family for point in each.points}) == 1
        if not details and (len(family) > _MOST_BLOCKS or one_size):
            blocks += text_series.sweep(family)
            continue
        for each in family:
            blocks += text_series.series(each) + (text_details.series(each) if details else [])
    if found.thresholds:
        blocks.append(_thresholds(found.thresholds))
    if found.formulas:
        blocks += text_formulas.formulas(found.formulas, details)
    body = "\n\n".join("\n".join(block) for block in blocks if block)
    return "\n".join([body, "", *_key(found), *_warnings(found)]).rstrip()


def _thresholds(thresholds: Sequence[Threshold]) -> list[str]:
    rows = [["ensemble", "n", "alpha", "theory, n = infinity"]]
    for each in thresholds:
        found = shown(each.alpha) if each.alpha else "between {:.10g} and {:.10g}".format(*each.between)
        theory = shown(predict(0, each.p, each.k).alpha_c, spec=".3f")
        rows.append([ensemble_name(each.k, each.p, each.heuristic), str(each.n), found, theory])
    return ["Where P(sat) = 1/2", *table(rows, left=1)]


def _key(found: Findings) -> list[str]:
    sentences = []
    if any(not each.gamma for each in found.series):
        sentences.append("For Q nodes, typical is mean(log2 Q) / n and annealed is log2(mean Q) / n.")
    if any(each.gamma for each in found.series):
        sentences.append("gamma is median(Q) / n.")
    if any(each.restarts and each.restarts.best for each in (*found.points, *found.formulas)):
        sentences.append("The cost ratio is the mean nodes with restarts over those without.")
    return paragraph(" ".join([*sentences, "0.61(2) is 0.61 +- 0.02."])) if sentences else []


def _warnings(found: Findings) -> list[str]:
    samples: list[SampleStatistics] = [*found.points, *found.formulas]
    lines = []
    if any(each.tail.rests_on_few for each in samples):
        lines += paragraph("marks a mean that rests on few searches: it may be far too low.", "! ")
    if censored := sum(each.censored for each in samples):
        lines += paragraph(
            f"marks a lower bound. Searches out of budget: {censored:,}. Repeat the job with a higher "
            "--max-nodes to finish them.",
            ">=",
        )
    if missing := sum(each.missing for each in samples):
        lines += paragraph(
            f"Searches that are absent although later ones are present: {missing:,}. If the job is running "
            "or was stopped, they are likely long ones, and the values run low."
        )
    for point in found.points:
        if point.aliases:
            others = "; ".join(f"alpha {alpha:.10g}, p {p:.10g}" for alpha, p in point.aliases)
            lines += paragraph(
                f"At n {point.n}, alpha {point.alpha:.10g}, p {point.p:.10g} is the ensemble of {others}."
            )
    return lines
