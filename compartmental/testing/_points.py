"""Strategies for parameter values and states."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from random import Random

from hypothesis import reject
from hypothesis import strategies as st

from .._algebra.balls import exact, is_exact, midpoint, precision
from .._algebra.conditions import POSITIVE, Condition
from .._algebra.sampling import place, repair
from .._api.model import Model
from .._base.errors import Gap, InputError
from .._claims.claim import Claim
from .._claims.scope import Scope

# Shrinks towards 1: first the power of ten goes, then the denominator, then the numerator.
_SIZES = st.builds(
    lambda e, q, p: Fraction(p, q) * Fraction(10) ** e,
    st.integers(-5, 5),
    st.integers(1, 9),
    st.integers(1, 9),
)


def parameters(model: Model, *, where: object = ()) -> st.SearchStrategy[dict[str, Fraction]]:
    """Exact admissible values for every parameter, over ten orders of magnitude.

    `where` is a condition such as "R0 > 1", or a list of them. A draw that breaks one is not thrown
    away: one parameter is moved until it holds. A conserved total keeps its initial value.
    """
    study = model._study()
    with study.working():
        scope, domain = Scope(study, Claim()), study.domain()
        listed: Iterable[object] = where if isinstance(where, list | tuple) else [where]
        wanted = [condition for formula in listed for condition in scope.conditions(formula)]
        totals = {name: midpoint(x) for name, x in scope.system.point.items() if name in scope.system.totals}
        conditions = [
            Condition(scope.system.names.expand(c.value).subs(totals), c.relation)
            for c in (*domain.conditions, *wanted)
        ]
    names = list(study.graph.parameters)
    direct = [c for c in conditions if not any(map(scope.is_valued_apart, c.value.free))]
    if others := sorted(frozenset().union(*(c.value.free for c in direct)) - set(names)):
        raise InputError(
            f"where= mentions {', '.join(others)}, which is not a parameter.",
            "State it in the parameters, or give [initial] values.",
        )
    with study.working():
        if domain.given(*direct).is_empty():
            raise InputError(
                f"no admissible parameters meet where={where!r}.", "Check the condition against the ranges."
            )

    def admissible(sizes: list[Fraction]) -> dict[str, Fraction]:
        start = {
            name: place(size, domain.ranges.get(name, POSITIVE))
            for name, size in zip(names, sizes, strict=True)
        }
        with precision():
            for seed in range(25):
                point = repair(start, domain.ranges, direct, Random(seed))
                if point is not None and all(map(is_exact, point.values())):
                    try:
                        known = scope.completed(
                            point | {n: exact(x) for n, x in totals.items()}, [c.value for c in conditions]
                        )
                    except Gap:
                        continue
                    if all(c.at(known) for c in conditions):
                        return {name: midpoint(point[name]) for name in names}
                if (
                    len(direct) < len(conditions) or seed > 8
                ):  # R0 has no formula to solve, or the start is hopeless
                    random = Random(seed)
                    start = {
                        n: place(s * Fraction(10) ** random.randint(-2, 2), domain.ranges.get(n, POSITIVE))
                        for n, s in zip(names, sizes, strict=True)
                    }
        return reject()

    return st.lists(_SIZES, min_size=len(names), max_size=len(names)).map(admissible)


def states(model: Model, *, positive: bool = True) -> st.SearchStrategy[dict[str, Fraction]]:
    """An exact size for every class. Unless `positive`, some may be empty."""
    return st.fixed_dictionaries(
        dict.fromkeys(model.compartments, _SIZES if positive else st.just(Fraction(0)) | _SIZES)
    )
