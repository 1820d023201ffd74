"""All positive zeros of equations with rational coefficients, each in a rigorous enclosure."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from .._base.errors import Gap, TooLarge
from .balls import Number, between, evaluate, exact, is_exact, midpoint, roots_in, sign_of
from .domain import sign_at
from .rational import Rat, together, variable
from .spectra import enclose_zero

_CUT = Fraction(1009, 997)  # bisection points are odd numbers, to miss simple roots


def positive_zeros(
    equations: Sequence[Rat], names: Sequence[str], signed: Sequence[Rat] = ()
) -> list[dict[str, Number]]:
    """`signed` are functions that are not negative at the zeros wanted; they may bound the search."""
    if not names:
        return [] if any(equations) else [{}]
    if len(equations) < len(names):
        raise Gap("continuum")
    if any(e.atoms for e in equations):
        if len(equations) > 1:
            raise Gap("transcendental")
        return [{names[0]: x} for x in _by_bisection(equations[0], names[0], signed)]
    if len(names) == 1:
        common = equations[0]
        for other in equations[1:]:
            common = common.gcd(other)
        return [{names[0]: x} for x in roots_in(common, names[0]) if x > 0]
    if len(names) > 4:
        raise TooLarge
    equations = together(equations)
    columns = [[x for x in roots_in(_eliminant(equations, names, n), n) if x > 0] for n in names]
    found = []
    for values in product(*columns):
        point = dict(zip(names, values, strict=True))
        if not any(sign_of(evaluate(e, point)) for e in equations):
            if not all(map(is_exact, values)):
                # A true zero has its coordinates among the candidates, so one that is this near is this one.
                box = enclose_zero(equations, point) if len(equations) == len(names) else None
                if box is None or any(
                    sum(x.overlaps(box[n]) for x in map(_wide, c)) != 1
                    for n, c in zip(names, columns, strict=True)
                ):
                    raise Gap("multiple_root")
            found.append(point)
    return found


def _wide(x: Number) -> Number:
    return between(x, x)


def _eliminant(equations: Sequence[Rat], names: Sequence[str], kept: str) -> Rat:
    """A polynomial in one unknown that vanishes at every positive zero, by iterated resultants."""
    polys = list(equations)
    for name in sorted((n for n in names if n != kept), key=lambda n: sum(e.degree(n) for e in equations)):
        having = sorted((p for p in polys if name in p.variables), key=lambda p: (p.degree(name), p.size))
        polys = [p for p in polys if name not in p.variables]
        for other in having[1:]:
            result = having[0].resultant(other, name)
            if not result:
                raise Gap("multiple_root")
            polys.append(_without_signed_factors(result) if len(result.variables) > 1 else result)
    if not polys:
        raise Gap("continuum")
    return min(polys, key=lambda p: p.degree(kept))


def _without_signed_factors(poly: Rat) -> Rat:
    kept = poly.ring.constant(1)
    for factor, _ in poly.factors():
        kept *= 1 if factor.coefficient_sign() else factor
    return kept


def _by_bisection(equation: Rat, name: str, signed: Sequence[Rat]) -> list[Number]:
    """Zeros of a function with exponentials or roots: those below _CUT, and by x = 1/u those above."""
    flipped = {name: variable(name) ** -1}
    near = _zeros_below(_CUT, equation, name, signed)
    far = _zeros_below(1 / _CUT, equation.subs(flipped).num, name, [f.subs(flipped) for f in signed])
    return near + [1 / u for u in reversed(far)]


def _zeros_below(end: Fraction, equation: Rat, name: str, signed: Sequence[Rat]) -> list[Number]:
    slope, stack = equation.diff(name), [(Fraction(0), end)]
    found: list[Number] = []
    for _ in range(20_000):
        if not stack:
            return sorted(found, key=midpoint)
        low, high = stack.pop()
        box = {name: between(low, high)}
        if sign_at(equation, box) or any(sign_at(f, box) == -1 for f in signed):
            continue
        signs = [sign_at(equation, {name: exact(x)}) for x in (low, high)]
        if sign_at(slope, box) and None not in signs:
            if signs[0] == signs[1] or (low == 0 and signs[0] == 0):
                continue
            zero = enclose_zero([equation], box) if high - low < high / 100 else None
            if zero and exact(low) < zero[name] < exact(high):
                found.append(zero[name])
                continue
        if high - low < Fraction(1, 10**40):
            break
        middle = low + (high - low) * Fraction(61, 127)
        stack += [(low, middle), (middle, high)]
    raise Gap("transcendental")
