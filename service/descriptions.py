"""Jobs as JSON. A formula appears by name and hash, and its clauses are kept beside the description."""

import io
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from gucsat.core.ensemble import Ensemble
from gucsat.core.errors import InputError
from gucsat.core.formula import Formula
from gucsat.core.job import Job, make_job

Description = dict[str, Any]
_SETTINGS = ("runs", "seed", "heuristic", "max_nodes", "population")


def describe_job(job: Job) -> Description:
    ensembles = [asdict(source) for source in job.sources if isinstance(source, Ensemble)]
    formulas = [{"name": formula.name, "hash": formula.digest} for formula in formulas_of(job)]
    settings = {name: getattr(job, name) for name in ("samples", *_SETTINGS)}
    return {"ensembles": ensembles, "formulas": formulas} | settings


def job_from(description: Description, formula_with_hash: Callable[[str], Formula]) -> Job:
    """Checks the description as `make_job` checks its arguments."""
    settings = {name: description[name] for name in _SETTINGS}
    if listed := description["formulas"]:
        formulas = [replace(formula_with_hash(each["hash"]), name=str(each["name"])) for each in listed]
        return make_job(formulas=formulas, **settings)
    ensembles = tuple(Ensemble(**each) for each in description["ensembles"])
    return replace(
        make_job(**asdict(ensembles[0]), samples=description["samples"], **settings), sources=ensembles
    )


def formulas_of(job: Job) -> list[Formula]:
    return [source for source in job.sources if isinstance(source, Formula)]


def encode_formula(formula: Formula) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, n=formula.n, literals=formula.literals, offsets=formula.offsets)
    return buffer.getvalue()


def decode_formula(content: bytes) -> Formula:
    with np.load(io.BytesIO(content)) as archive:
        n = int(archive["n"])
        literals, offsets = archive["literals"].astype(np.int32), archive["offsets"].astype(np.int64)
    # The engines trust a formula, so one that came from a file or a socket is checked first.
    clauses_fit = offsets[0] == 0 and offsets[-1] == len(literals) and (np.diff(offsets) >= 0).all()
    if not clauses_fit or not ((literals != 0) & (literals >= -n) & (literals <= n)).all():
        raise InputError("A formula arrived damaged. Submit the job again.")
    return Formula(n=n, literals=literals, offsets=offsets)
