"""Proofs that a function is zero on a whole domain."""

from __future__ import annotations

from itertools import combinations

from .conditions import Condition
from .domain import Domain, is_square_root, outermost, split_radical
from .rational import ATOMS, ZERO, Rat, variable


def reduce_radicals(value: Rat) -> Rat:
    """Replace each n-th power of an n-th root by the radicand."""
    for key in outermost(value):
        if ATOMS[key].kind == "root":
            radicand, index = ATOMS[key].arguments[0], int(ATOMS[key].arguments[1].lead)
            if max(value.degree(key), value.den.degree(key)) >= index:
                parts = []
                for poly in (value.num, value.den):
                    terms = enumerate(poly.coefficients(key))
                    parts.append(
                        sum(
                            (c * radicand ** (k // index) * variable(key) ** (k % index) for k, c in terms),
                            ZERO,
                        )
                    )
                return reduce_radicals(parts[0] / parts[1])
    return value


def vanishes(value: Rat, domain: Domain) -> bool:
    """Whether `value` is proved to be zero wherever it is defined on the domain."""
    value = reduce_radicals(value).num
    equations = [c.value.num for c in domain.conditions if c.relation == "=" and c.value]
    if not value or any(e.divides(value) for e in equations):
        return True
    keys = outermost(value)
    for a, b in combinations(keys, 2):
        if _same_atom(a, b, domain):
            return vanishes(value.subs({a: variable(b)}), domain)
    for key in keys:
        kind, arguments = ATOMS[key]
        if is_square_root(key):
            a_, b_ = split_radical(value, key)
            if vanishes(b_, domain):
                return vanishes(a_, domain)
            norm = a_**2 - b_**2 * arguments[0]
            return vanishes(norm, domain) and domain.holds(Condition(-a_ * b_, ">="))
        if kind == "root" and value.degree(key) == 1:
            offset, slope = value.coefficients(key)
            other = -offset / slope
            power = other ** int(arguments[1].lead)
            return vanishes(power - arguments[0], domain) and domain.holds(Condition(other, ">="))
        if kind in ("max", "min", "abs") and len(arguments) <= 4:
            return all(
                vanishes(value.subs({key: c}), case) or case.is_empty() for case, c in domain.cases(key)
            )
    return _by_elimination(value, domain)


def _same_atom(a: str, b: str, domain: Domain) -> bool:
    (kind, left), (other, right) = ATOMS[a], ATOMS[b]
    if kind != other or len(left) != len(right):
        return False
    if kind not in ("max", "min"):
        return all(vanishes(x - y, domain) for x, y in zip(left, right, strict=True))
    same = [[vanishes(x - y, domain) for y in right] for x in left]
    return all(map(any, same)) and all(map(any, zip(*same, strict=True)))


def _by_elimination(value: Rat, domain: Domain) -> bool:
    """Solve one of the domain's equations for a variable, and look again."""
    for equation in (c for c in domain.conditions if c.relation == "=" and c.value.free & value.free):
        poly = equation.value.num
        hidden = frozenset().union(*(variable(key).free for key in poly.atoms))
        for name in sorted(poly.variables - hidden - set(poly.atoms), key=lambda n: (n not in value.free, n)):
            if poly.degree(name) == 1 and domain.plain_sign((parts := poly.coefficients(name))[1]):
                solution = {name: -parts[0] / parts[1]}
                rest = Domain(domain.ranges, [c.subs(solution) for c in domain.conditions if c != equation])
                return vanishes(value.subs(solution), rest)
    return False


def establishes(condition: Condition, domain: Domain) -> bool:
    """Whether a condition of any kind is proved on the domain."""
    value = reduce_radicals(condition.value)
    if condition.relation == "=":
        return vanishes(value, domain)
    if condition.relation == "!=":
        return domain.sign(value) != 0
    if domain.holds(Condition(value, condition.relation)):
        return True
    return condition.relation == ">=" and vanishes(value, domain)
