"""The search for sign certificates. It only proposes steps; `certificates` decides if they are valid."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from .._base.clock import tick
from .certificates import (
    Certificate,
    Coefficients,
    Contradiction,
    Given,
    Problem,
    Slack,
    Split,
    Step,
    apply,
    bound,
)
from .rational import Monomial, Rat, from_monomial, total

_OVERDRAFT = 100  # steps cost by their size, and one large step may go this far past the budget


class Search:
    """Depth first, with a budget of steps. With a budget of 0 only the ranges are used."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.thorough = budget > 0

    def prove(self, problem: Problem, depth: int = 0) -> Certificate | None:
        tick()
        if apply(problem, Coefficients()) is not None:
            return Certificate(Coefficients())
        if step := _range_step(problem):
            return self._take(problem, step, depth)
        for leaf in (Contradiction(), Given()) if problem.facts else ():
            if apply(problem, leaf) is not None:
                return Certificate(leaf)
        if not self.thorough:
            return None
        if (
            not problem.facts
            and not problem.goal.value.variables & problem.free
            and problem.goal.value.has_negative_vertex()
        ):
            self.budget = 0  # every step keeps all the points, so the statement is false
            return None
        for step in islice(_fact_steps(problem), 4 if depth < 7 else 0):
            if self.budget <= 0:
                return None
            self.budget -= 1 + sum(c.value.size for c in (problem.goal, *problem.facts)) // 200
            if self.budget < -_OVERDRAFT:
                return None
            if found := self._take(problem, step, depth + 1):
                return found
        if (problem.facts and self.budget <= 0) or problem.goal.value.has_negative_vertex():
            return None
        return next((Certificate(s) for s in _tricks(problem) if apply(problem, s) is not None), None)

    def _take(self, problem: Problem, step: Step, depth: int) -> Certificate | None:
        cases, found = apply(problem, step), []
        for case in cases or ():
            certificate = self.prove(case, depth)
            if certificate is None:
                return None
            found.append(certificate)
        return None if cases is None else Certificate(step, tuple(found))


def _range_step(problem: Problem) -> Step | None:
    """Map a variable between constant bounds onto (0, ∞); nothing is lost by it."""
    ends: dict[str, dict[int, int]] = {}
    wanted = problem.goal.value.variables.union(
        *(f.value.variables for f in problem.facts if len(f.value.variables) > 1)
    )
    for i, fact in enumerate(problem.facts):
        if len(fact.value.variables) == 1:
            (name,) = fact.value.variables
            slope, _ = bound(problem, fact, name)
            if slope and fact.relation == "=":
                return Slack(name, i)
            known = ends.setdefault(name, {})
            if slope and (slope not in known or fact.relation == ">"):
                known[slope] = i
    for name, known in ends.items():
        if known and (name in wanted or len(known) == 2) and (1 in known or name not in problem.free):
            return _between(problem, name, known.get(1), known.get(-1))
    return None


def _between(problem: Problem, name: str, lower: int | None, upper: int | None) -> Step:
    closed_below = name in problem.weak if lower is None else problem.facts[lower].relation == ">="
    if upper is not None and closed_below and problem.facts[upper].relation == ">=":
        return Split(problem.facts[upper].value)
    return Slack(name, lower, upper)


def _fact_steps(problem: Problem) -> Iterator[Step]:
    """Solve a fact for a variable, best first: equations, then bounds that keep the variable positive."""
    goal, ranked = problem.goal.value, []
    near = set(goal.variables)
    for _ in problem.facts:
        near.update(*(f.value.variables for f in problem.facts if f.value.variables & near))
    for name in sorted(set().union(*(f.value.variables for f in problem.facts))):
        bounds = [(i, f, *bound(problem, f, name)) for i, f in enumerate(problem.facts)]
        uppers = [i for i, f, slope, _ in bounds if slope < 0 and f.relation != "="]
        uppers.sort(key=lambda i: problem.facts[i].relation != ">")
        bent = sum(f.value.degree(name) > 0 and not slope for _, f, slope, _ in bounds)
        for i, fact, slope, end in bounds:
            if not slope or (slope < 0 and fact.relation != "=" and name in problem.free):
                continue
            if fact.relation == "=":
                step: Step = Slack(name, i)
            elif slope > 0:
                step = _between(problem, name, i, uppers[0] if uppers else None)
            else:
                step = _between(problem, name, None, i)
            unsigned = name not in problem.free and problem.loose_sign(end.num) <= 0 and bool(end)
            alone = slope < 0 and any(s > 0 and f.relation != "=" for _, f, s, _ in bounds)
            rank = (
                name not in near,
                fact.relation != "=",
                unsigned,
                bent,
                alone,
                end.size,
                goal.degree(name),
            )
            ranked.append((rank, step))
    ranked.sort(key=lambda entry: entry[0])
    yield from dict.fromkeys(step for _, step in ranked)
    for name in sorted(goal.variables & problem.free)[:1]:
        yield Split(goal.ring.variable(name))


def _tricks(problem: Problem) -> Iterator[Coefficients]:
    """Squares that absorb the negative terms, and Pólya's multipliers."""
    goal = problem.goal.value
    if not goal or goal.size > 1000 or goal.variables & problem.free:
        return
    if goal.size < 300:
        factors = goal.factors()
        half = total([1])
        for f, e in factors:
            half *= f ** (e // 2)
        if half != 1:
            yield Coefficients(squares=((goal / half**2, half),))
    if squares := _binomial_squares(goal):
        yield Coefficients(squares=squares)
    if len(goal.variables) <= 6 and goal.size < 100:
        simplex = 1 + total(goal.ring.variable(name) for name in goal.variables)
        yield from (Coefficients(simplex**power) for power in (1, 3, 6))


def _binomial_squares(goal: Rat) -> tuple[tuple[Rat, Rat], ...]:
    """Pay for each -c·uv with multiples of u² and v², as far as those are there."""
    terms = dict(goal.terms())
    spare = {m: c for m, c in terms.items() if c > 0}
    squares = []
    for middle, debt in ((m, -c) for m, c in terms.items() if c < 0):
        tick()
        centre = dict(middle)
        for left in spare:
            own = dict(left)
            mirror = {v: 2 * centre.get(v, 0) - own.get(v, 0) for v in sorted({*centre, *own})}
            right: Monomial = tuple((v, e) for v, e in mirror.items() if e)
            if not debt or not spare[left] or not spare.get(right):
                continue
            # w(u - r·v)² takes w of u² and w·r² of v², and pays 2wr.
            ratio = Fraction((float(spare[right] / spare[left])) ** 0.5).limit_denominator(12) or Fraction(1)
            weight = min(spare[left], spare[right] / ratio**2, debt / (2 * ratio))
            spare[left] -= weight
            spare[right] -= weight * ratio**2
            debt -= 2 * weight * ratio
            quotient = from_monomial(middle, goal.ring) / from_monomial(left, goal.ring)
            u, v = quotient.den, quotient.num
            squares.append((from_monomial(left, goal.ring) / u**2 * weight, u - v * ratio))
        if debt:
            return ()
    return tuple(squares)
