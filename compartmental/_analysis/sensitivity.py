"""Normalised sensitivity indices, (∂y/∂p)·p/y, in closed form."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from .._algebra.domain import Domain
from .._algebra.rational import ATOMS, ZERO, Rat, total, variable
from .._base.clock import time_limit
from .._base.errors import Gap, TooLarge
from .._model.system import System
from .reproduction import Part

_MOST_PIECES = 40


@dataclass(frozen=True)
class Index:
    """A sum of terms, one for each factor that holds the parameter."""

    terms: list[Rat]

    @property
    def value(self) -> Rat:
        return total(self.terms)


def index_of(system: System, value: Rat, parameter: str) -> Index:
    """The logarithmic derivative: the index of a product is the sum of its factors' indices."""
    names, p = system.names, variable(parameter)
    inner: dict[str, Rat] = {}
    for name in names.used(value.free):
        if parameter in names.roots(variable(name)):
            slope = names.derivative(names.meaning[name], parameter, inner)
            inner[name] = names.name(slope, names.stem("D", "d", "w")) if slope.size > 6 else slope

    def terms(value: Rat) -> list[Rat]:
        found = []
        for factor, exponent in value.factors():
            key = min(factor.variables)
            if factor.size == 1 and key in ATOMS and ATOMS[key].kind == "root":
                radicand, degree = ATOMS[key].arguments
                found += [term * exponent / degree for term in terms(radicand)]
            elif parameter in names.roots(factor):
                found.append(p * names.derivative(factor, parameter, inner) * exponent / factor)
        return found

    found = terms(value)
    constant = total(t for t in found if t.is_constant)
    return Index([t for t in (constant, *(t for t in found if not t.is_constant)) if t])


def part_indices(system: System, part: Part) -> dict[str, Index]:
    if part.power is None:
        raise Gap("indices_by_perron")
    names, power = system.names, part.power
    if len(names.used(power.free)) > _MOST_PIECES:
        raise TooLarge
    parameters = [p for p in system.graph.parameters if p in names.roots(power)]
    if part.square is None:
        return {p: Index([t / part.steps for t in index_of(system, power, p).terms]) for p in parameters}
    # Through the entries of K, whose weights add up to 1.
    weights = {
        name: names.name(
            variable(name) * power.diff(name) / power,
            f"w_{name.partition('_')[2] or name}",
            numbered=False,
            positive=True,
        )
        for name in sorted(power.free)
    }
    found = {}
    for p in parameters:
        inner = {name: index_of(system, names.meaning[name], p) for name in weights}
        if len({index.value for index in inner.values()}) == 1:
            found[p] = Index([t / part.steps for t in next(iter(inner.values())).terms])
        else:
            found[p] = Index(
                [weights[n] * _brief(system, i.value) / part.steps for n, i in inner.items() if i.value]
            )
    return found


def _brief(system: System, value: Rat) -> Rat:
    return system.names.name(value, system.names.stem("D", "d", "w")) if value.size > 8 else value


def index_sign(system: System, index: Index, domain: Domain) -> int | None:
    """1, -1 or 0 if that is the sign for all parameter values; None if it varies or is not settled."""
    signs = {domain.plain_sign(term) for term in index.terms}
    if signs in ({1}, {-1}, set()):
        return signs.pop() if signs else 0
    with suppress(Gap), time_limit(0.5):
        value = system.names.expand(index.value)
        return 0 if value == ZERO else domain.sign(value) or None
    return None


def implicit_index(system: System, value: Rat, root: str, equation: Rat, parameter: str) -> Index:
    """The index of a function of a root of `equation`, by the implicit function theorem."""
    slope = system.names.derivative
    shift = -slope(equation, parameter) / slope(equation, root)
    return Index([variable(parameter) * (slope(value, parameter) + slope(value, root) * shift) / value])
