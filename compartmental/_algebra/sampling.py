"""Admissible points with small rational coordinates. They can refute a statement, never prove one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random

from .._base.errors import Undefined
from .balls import Number, exact, is_exact, midpoint, roots_in, simplest_between
from .conditions import POSITIVE, Condition, Interval
from .rational import Rat, variable

_SMALL = [Fraction(p, q) for p, q in ((1, 1), (2, 1), (3, 1), (1, 2), (4, 1), (5, 1), (1, 3), (1, 4), (3, 2))]


def place(size: Fraction, interval: Interval) -> Fraction:
    """Carry a positive number into an interval."""
    low, high = interval.low, interval.high
    if low is not None and high is not None:
        return low + (high - low) * size / (1 + size)
    if low is not None:
        return low + size
    return size - 1 / size if high is None else high - size


def draw(interval: Interval, spread: int, random: Random) -> Fraction:
    if interval != POSITIVE and spread and random.random() < 0.1:
        ends = [(interval.low, interval.low_closed), (interval.high, interval.high_closed)]
        if closed := [end for end, included in ends if included and end is not None]:
            return random.choice(closed)
    return place(random.choice(_SMALL) * Fraction(10) ** random.randint(-spread, spread), interval)


def samples(
    ranges: Mapping[str, Interval],
    conditions: Sequence[Condition],
    names: Iterable[str],
    tries: int,
    seed: int,
) -> Iterator[dict[str, Number]]:
    """Points that meet the conditions: the simplest first, then over ever more orders of magnitude."""
    random = Random(seed)
    listed = sorted(set(names).union(*(c.value.free for c in conditions)))
    for attempt in range(tries):
        spread = min(4 * attempt // max(tries, 16) + (attempt > 3), 4) * (1 + (attempt % 7 == 6))
        start = {n: draw(ranges.get(n, POSITIVE), spread, random) for n in listed}
        point = repair(start, ranges, conditions, random)
        if point is not None:
            yield point


def repair(
    start: Mapping[str, Fraction],
    ranges: Mapping[str, Interval],
    conditions: Sequence[Condition],
    random: Random,
) -> dict[str, Number] | None:
    """Move one coordinate at a time until every condition holds."""
    point = {n: exact(x) for n, x in start.items()}
    equations = [c for c in conditions if c.relation == "="]
    others = [c for c in conditions if c.relation != "="]
    for _ in range(2 + 2 * len(others)):
        solved = _solve(point, ranges, equations, random)
        if solved is None:
            failed = equations
        else:
            point = solved
            failed = [c for c in others if not c.at(point)]
            if not failed:
                return point
        point = {
            n: x if is_exact(x) else exact(midpoint(x).limit_denominator(1000)) for n, x in point.items()
        }
        movable = sorted(random.choice(failed).value.free)
        if not movable:
            return None
        name = random.choice(movable)
        point[name] = _best_value(name, point, ranges.get(name, POSITIVE), others, random)
    return None


def _along(value: Rat, name: str, point: Mapping[str, Number]) -> Rat | None:
    """The function of `name` alone, if that is rational."""
    others = value.free - {name}
    if not all(is_exact(point[n]) for n in others):
        return None
    try:
        line = value.subs({n: midpoint(point[n]) for n in others})
    except Undefined:
        return None
    return None if line.atoms else line


def _solve(
    point: dict[str, Number], ranges: Mapping[str, Interval], equations: Sequence[Condition], random: Random
) -> dict[str, Number] | None:
    """Meet each equation exactly, through a variable that no earlier equation has."""
    point, fixed = dict(point), set[str]()
    for equation in equations:
        value = equation.value
        if not equation.at(point):
            hidden = frozenset().union(*(variable(key).free for key in value.atoms))
            names = sorted(value.free - fixed - hidden)
            random.shuffle(names)
            for name in sorted(names, key=lambda n: value.degree(n) > 1 and len(equations) > 1)[:6]:
                line = _along(value, name, point)
                roots = (
                    [x for x in roots_in(line, name) if ranges.get(name, POSITIVE).holds(x)] if line else []
                )
                if roots:
                    point[name] = random.choice(roots)
                    break
            else:
                return None
        fixed |= value.free
    return point


def _best_value(
    name: str, point: dict[str, Number], interval: Interval, conditions: Sequence[Condition], random: Random
) -> Number:
    """A simple value of one variable that meets as many of the conditions as any does."""
    involved = [c for c in conditions if name in c.value.free]
    cuts = {end for end in (interval.low, interval.high) if end is not None}
    choices = [draw(interval, spread, random) for spread in (1, 2, 3, 4, 6)]
    for condition in involved:
        if line := _along(condition.value, name, point):
            roots = [*roots_in(line, name), *roots_in(line.den, name)]
            cuts.update(midpoint(x) for x in roots if interval.holds(x))
    ordered = sorted(cuts) or [Fraction(0)]
    ordered = [ordered[0] - abs(ordered[0]) - 2, *ordered, ordered[-1] + abs(ordered[-1]) + 2]
    choices = [simplest_between(a, b) for a, b in pairwise(ordered)] + sorted(cuts) + choices
    scored = [
        (sum(bool(c.at({**point, name: exact(x)})) for c in involved), x)
        for x in choices
        if interval.holds(x)
    ]
    return exact(max(scored, key=lambda entry: entry[0])[1])
