"""The report that `gucsat analyze` prints."""

from collections.abc import Sequence
from itertools import groupby

from gucsat.theory.statistics import text_details
from gucsat.theory.statistics.export import printable
from gucsat.theory.statistics.fits import Extrapolation
from gucsat.theory.statistics.layout import ABSENT, count, ensemble_name, paragraph, shown, table
from gucsat.theory.statistics.points import FormulaStatistics, PointStatistics, SampleStatistics
from gucsat.theory.statistics.series import Series
from gucsat.theory.statistics.threshold import Threshold

_POOR_FIT = 0.01
_LONGEST_NAME = 24
# With more ratios than this, a block for each would bury the trend across them.
_MOST_BLOCKS = 5


def report(
    series: Sequence[Series],
    thresholds: Sequence[Threshold],
    formulas: Sequence[FormulaStatistics],
    details: bool,
) -> str:
    blocks = []
    for _, grouped in groupby(series, key=lambda each: (each.heuristic, each.k, each.p)):
        family = list(grouped)
        one_size = len(family) > 1 and all(len(each.points) == 1 for each in family)
        if not details and (len(family) > _MOST_BLOCKS or one_size):
            blocks += _sweep(family)
        else:
            blocks += [block for each in family for block in _series(each, details)]
    if thresholds:
        blocks.append(_thresholds(thresholds))
    if formulas:
        blocks += [_formulas(formulas), *(map(text_details.formula, formulas) if details else ())]
    samples = [*{id(point): point for each in series for point in each.points}.values(), *formulas]
    blocks.append(_key(samples, series))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _series(series: Series, details: bool) -> list[list[str]]:
    regime = f": {series.prediction.regime} regime" if series.prediction.regime else ""
    title = f"{ensemble_name(series.k, series.p, series.heuristic)}, alpha {series.alpha:.10g}{regime}"
    rows = [_point_cells(point, series.gamma is not None) for point in series.points]
    blocks = [
        [title, *table([list(rows[0]), *(list(row.values()) for row in rows)])],
        _limits(series, details),
    ]
    blocks.append(_repeated_runs(series.points))
    return blocks + (text_details.series(series) if details else [])


def _point_cells(point: PointStatistics, linear_time: bool) -> dict[str, str]:
    cells = {
        "n": str(point.n),
        "searches": count(point.searches),
        "censored": count(point.censored),
        "P(sat)": shown(point.p_sat.value, at_least=point.undecided > 0, spec=".3f"),
        "typical": shown(point.typical, at_least=point.lower_bound),
        "annealed ": shown(point.annealed, at_least=point.lower_bound) + _flag(point),
    }
    if not linear_time:
        return cells | {"gap": shown(point.gap)}
    return cells | {
        "gamma": shown(point.gamma, at_least=point.quantile(0.5).lower_bound),
        "direct": shown(point.p_no_contradiction),
    }


def _flag(sample: SampleStatistics) -> str:
    return "!" if sample.tail.rests_on_few else " "


def _predicted(series: Series) -> str:
    prediction = series.prediction
    if prediction.omega is None:
        return ABSENT
    return "{} / {}".format(
        *(
            "no halt" if each is None else f"{each:.4f}"
            for each in (prediction.omega.linear, prediction.omega.exact)
        )
    )


def _quantities(series: Series) -> list[tuple[str, Extrapolation, str]]:
    """The limits that matter in this regime, each with its predicted value."""
    prediction, omega, largest = series.prediction, _predicted(series), series.points[-1]
    if series.gamma:
        return [("gamma", series.gamma, shown(prediction.gamma, spec=".4f"))]
    rows: list[tuple[str, Extrapolation | None, str]] = [
        ("typical", series.typical, omega),
        ("annealed", series.annealed, ABSENT if prediction.regime == "upper-sat" else omega),
    ]
    if largest.refuted >= 0.1 * largest.instances:
        if any(point.refuted < point.instances for point in series.points):
            rows.append(("refuted", series.typical_refuted, omega))
        rows.append(("histogram", series.height, omega))
    else:
        for axis, limit in (("p", series.g_p), ("alpha", series.g_alpha), ("t", series.g_t)):
            rows.append(
                (f"{axis} of G", limit, shown(prediction.g and getattr(prediction.g, axis), spec=".3f"))
            )
    return [(name, limit, theory) for name, limit, theory in rows if limit]


def _limit_cell(limit: Extrapolation) -> str:
    fit = limit.fit()
    return (
        ABSENT
        if fit is None
        else shown(fit.limit) + ("?" if fit.p_value < _POOR_FIT or limit.caveats else " ")
    )


def _limits(series: Series, details: bool) -> list[str]:
    quantities = _quantities(series)
    rows = [["n = infinity", "measured ", "theory", "form", "chi2/dof", "spread"]]
    notes: dict[str, list[str]] = {}
    for name, limit, theory in quantities:
        if fit := limit.fit():
            quality = [fit.form, f"{fit.chi_square:.1f}/{fit.dof}", shown(limit.spread, spec=".4f")]
            rows.append([name, _limit_cell(limit), theory, *quality])
            poor = ["the form fits poorly, so the error is widened"] if fit.p_value < _POOR_FIT else []
            doubts = [*limit.caveats, *poor]
        else:
            rows += [[name, ABSENT, theory, ABSENT, ABSENT, ABSENT]] if theory != ABSENT else []
            doubts = [
                f"no limit, since {limit.message}",
                *(each for each in limit.caveats if "left out" in each),
            ]
        for doubt in doubts:
            notes.setdefault(doubt, []).append(name)
    if (direct := series.prediction.p_no_contradiction) is not None:
        rows.append(["direct", ABSENT, f"{direct:.4f}", ABSENT, ABSENT, ABSENT])
    lines = table(rows, left=1) if len(rows) > 1 else []
    for doubt, names in notes.items():
        lines += paragraph(f"{', '.join(names)}: {doubt}.", "?")
    if details or (series.prediction.omega is None and series.prediction.gamma is None):
        lines += [line for note in series.prediction.notes for line in paragraph(note)]
    return lines


def _sweep(family: Sequence[Series]) -> list[list[str]]:
    cells = [
        {"alpha": f"{series.alpha:.10g}"} | _point_cells(point, linear_time=False)
        for series in family
        for point in series.points
    ]
    points = table([list(cells[0])[:-1], *(list(row.values())[:-1] for row in cells)])
    rows = [["alpha", "regime", "n = infinity", "measured ", "spread", "theory"]]
    for series in family:
        name, limit, theory = _quantities(series)[0]
        measured = [_limit_cell(limit), shown(limit.spread if limit.limit else None, spec=".4f")]
        rows.append([f"{series.alpha:.10g}", series.prediction.regime or ABSENT, name, *measured, theory])
    limits = table(rows, left=3) if any(cell != ABSENT for row in rows[1:] for cell in row[3:]) else []
    if any(row[3] == ABSENT for row in rows):
        limits += paragraph("A measured limit needs three or four sizes, by its form.")
    title = ensemble_name(family[0].k, family[0].p, family[0].heuristic)
    return [[title, *points], limits, _repeated_runs([point for each in family for point in each.points])]


def _restart_cells(sample: SampleStatistics) -> list[str]:
    if sample.restarts is None:
        return [ABSENT, ABSENT]
    best = sample.restarts.best
    return [count(best.cutoff), shown(best.relative_cost)] if best else ["no gain", ABSENT]


def _repeated_runs(points: Sequence[PointStatistics]) -> list[str]:
    several = len({point.alpha for point in points}) > 1
    rows = [["alpha", "n", "instances", "variance due to instance", "restart at", "cost ratio"]]
    for point in points:
        if point.variance:
            share = [count(point.variance.instances), shown(point.variance.instance_share)]
            rows.append(
                [f"{point.alpha:.10g}" if several else ABSENT, str(point.n), *share, *_restart_cells(point)]
            )
    return table(rows) if len(rows) > 1 else []


def _thresholds(thresholds: Sequence[Threshold]) -> list[str]:
    from gucsat.theory.predictions.summary import predict

    rows = [["ensemble", "n", "alpha", "theory, n = infinity"]]
    for each in thresholds:
        found = shown(each.alpha) if each.alpha else "between {:.10g} and {:.10g}".format(*each.between)
        theory = shown(predict(0, each.p, each.k).alpha_c, spec=".3f")
        rows.append([ensemble_name(each.k, each.p, each.heuristic), str(each.n), found, theory])
    return ["Where P(sat) = 1/2", *table(rows, left=1)]


def _formulas(formulas: Sequence[FormulaStatistics]) -> list[str]:
    names = [printable(each.formula) for each in formulas]
    names = [name if len(name) <= _LONGEST_NAME else "..." + name[3 - _LONGEST_NAME :] for name in names]
    contents: dict[str, set[str]] = {}
    for name, each in zip(names, formulas, strict=True):
        contents.setdefault(name, set()).add(each.formula_hash)
    several = len({each.heuristic for each in formulas}) > 1
    sizes = [["formula", "status", "runs", "censored", "10%", "median", "90%", "99%", "mean "]]
    restarts = [["formula", "restart at", "cost ratio", "mean nodes", "runs that end"]]
    for name, each in zip(names, formulas, strict=True):
        name += (
            f" #{printable(each.formula_hash[:6])}" if len(contents[name]) > 1 else ""
        ) + several * f" {each.heuristic}"
        quantiles = [
            count(q.nodes, at_least=q.lower_bound) for q in map(each.quantile, (0.1, 0.5, 0.9, 0.99))
        ]
        mean = count(each.mean_nodes.value, at_least=each.lower_bound) + _flag(each)
        censored = count(each.censored) if any(other.censored for other in formulas) else ABSENT
        sizes.append([name, each.status, count(each.searches), censored, *quantiles, mean])
        best = each.restarts and each.restarts.best
        more = [count(best.cost.value), f"{best.success:.0%}"] if best else [ABSENT, ABSENT]
        restarts.append([name, *(_restart_cells(each) if each.restarts else ["too few runs", ABSENT]), *more])
    return ["Nodes of each formula's runs", *table(sizes, left=2), "", *table(restarts, left=1)]


def _key(samples: Sequence[SampleStatistics], series: Sequence[Series]) -> list[str]:
    lines = []
    if series:
        lines += paragraph(
            "typical is the mean of log2 Q / n, and annealed log2(mean Q) / n, for Q nodes. 0.061(2) means "
            "0.061 +- 0.002. Theory's omega is linear / exact."
        )
    if any(each.gamma for each in series):
        lines += paragraph("gamma is the median of Q / n; direct, the share that met no contradiction.")
    if any(each.restarts and each.restarts.best for each in samples):
        lines += paragraph("cost ratio is the mean cost with restarts at that many nodes, over that without.")
    if any(each.tail.rests_on_few for each in samples):
        lines += paragraph("The mean rests on few searches: it may be well above its error bar.", "! ")
    if censored := sum(each.censored for each in samples):
        lines += paragraph(
            f"A lower bound: {censored:,} searches ran out of budget. Run again with a higher --max-nodes.",
            ">=",
        )
    if missing := sum(each.missing for each in samples):
        lines += paragraph(
            f"{missing:,} searches are absent although later ones are present. If the job is still running or was "
            "stopped, they are likely long ones, and the values run low."
        )
    for each in samples:
        if isinstance(each, PointStatistics) and each.aliases:
            others = "; ".join(f"alpha {alpha:.10g}, p {p:.10g}" for alpha, p in each.aliases)
            lines += paragraph(
                f"At n {each.n}, alpha {each.alpha:.10g}, p {each.p:.10g} is the same ensemble as {others}."
            )
    return lines
