"""A formula in conjunctive normal form, held in two flat arrays."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True, eq=False)
class Formula:
    """Clause `j` is `literals[offsets[j]:offsets[j + 1]]`, as signed variables from 1 to `n`."""

    n: int
    literals: NDArray[np.int32]
    offsets: NDArray[np.int64]
    name: str = ""

    @property
    def clause_count(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[list[int]]:
        for start, stop in pairwise(self.offsets.tolist()):
            yield self.literals[start:stop].tolist()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def digest(self) -> str:
        """Names the content: two formulas with one digest give the same searches."""
        searched = self.cleaned
        sha = hashlib.sha256(f"{self.n} {searched.clause_count}\n".encode())
        sha.update(np.ascontiguousarray(searched.offsets, "<i8").data)
        sha.update(np.ascontiguousarray(searched.literals, "<i4").data)
        return sha.hexdigest()

    @cached_property
    def cleaned(self) -> "Formula":
        """What is searched: tautologies dropped, repeated literals merged into the first."""
        clause_of = np.repeat(np.arange(self.clause_count, dtype=np.int64), np.diff(self.offsets))
        slots = clause_of * (self.n + 1) + np.abs(self.literals)
        order = np.argsort(slots, kind="stable")
        again = np.flatnonzero(np.diff(slots[order]) == 0)
        if not len(again):
            return self
        earlier, later = order[again], order[again + 1]
        clause_kept = np.ones(self.clause_count, dtype=bool)
        clause_kept[clause_of[later[self.literals[earlier] != self.literals[later]]]] = False
        kept = clause_kept[clause_of]
        kept[later] = False
        widths = np.bincount(clause_of[kept], minlength=self.clause_count)[clause_kept]
        offsets = np.concatenate(([0], np.cumsum(widths)), dtype=np.int64)
        return Formula(n=self.n, literals=self.literals[kept], offsets=offsets, name=self.name)
