"""Where a fact of a chart comes from, and so how well it is known."""

from typing import Literal, NamedTuple

Basis = Literal["manual", "related", "assumed"]


class Source(NamedTuple):
    """Where a fact comes from: this instrument's manual, a related model or public code, or our own assumption."""

    page: str
    basis: Basis = "manual"
    note: str = ""

    def __str__(self) -> str:
        if self.basis == "manual":
            return self.page
        return f"{self.page} ({self.basis})" if self.page else self.basis


ASSUMED = Source("", "assumed")
_STRENGTH = {"manual": 2, "related": 1, "assumed": 0}


def weakest(first: Source, *others: Source | None) -> Source:
    """The source of a verdict that several rows decided. Of rows that are equally well known, the first is cited."""
    for other in others:
        if other and _STRENGTH[other.basis] < _STRENGTH[first.basis]:
            first = other
    return first
