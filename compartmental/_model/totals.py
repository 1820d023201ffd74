"""Sums of classes that the equations conserve, and the populations that flows join."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from .._algebra.graphs import components
from .._algebra.matrices import nullspace
from .._algebra.rational import ZERO, Rat, as_rat
from .graph import Flow

Weights = dict[str, Fraction]


def conservation_laws(names: Sequence[str], *systems: Mapping[str, Iterable[Rat]]) -> list[Weights]:
    """A basis of the constant weights w with Σ w·rate = 0 in every system. Rates come as their terms."""
    rows: dict[object, dict[str, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for i, system in enumerate(systems):
        for name, terms in system.items():
            for term in terms:
                for monomial, coefficient in term.terms():
                    rows[i, monomial, None if term.is_polynomial else term.den][name] += coefficient
    equations = [{name for name, c in row.items() if c} for row in rows.values()]
    live = set(names)
    # A term that only one class has rules that class out; this settles most models at once.
    while dead := {next(iter(row & live)) for row in equations if len(row & live) == 1}:
        live -= dead
    columns = [name for name in names if name in live]
    distinct = dict.fromkeys(tuple(row.get(name, 0) for name in columns) for row in rows.values())
    basis = nullspace([[as_rat(c) if c else ZERO for c in row] for row in distinct if any(row)], len(columns))
    return [{name: w.lead for name, w in zip(columns, vector, strict=True) if w} for vector in basis]


def populations(names: Sequence[str], flows: Iterable[Flow], laws: Iterable[Weights]) -> list[list[str]]:
    links = [(f.source, f.target) for f in flows if f.source and f.target]
    return components(names, links + [(next(iter(law)), name) for law in laws for name in law])
