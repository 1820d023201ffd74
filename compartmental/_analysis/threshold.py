"""The surface R0 = 1: its equation, its null vectors, and the parameter values that reach it."""

from __future__ import annotations

from dataclasses import dataclass

from .._algebra import matrices
from .._algebra.balls import Number, midpoint, roots_in
from .._algebra.conditions import POSITIVE, Condition
from .._algebra.matrices import Matrix
from .._algebra.rational import ONE, Rat, root, variable
from .._base.errors import Gap
from .endemic import Family
from .infection import new_infection_flows
from .next_generation import next_generation
from .reproduction import Part, Reproduction, reproduction
from .study import Study, step


def single_part(study: Study) -> tuple[Part, Matrix]:
    parts = study.reproduction().parts
    if len(parts) > 1:
        raise Gap("several_parts")
    if parts[0].K is None or len(parts[0].K) > 4:
        raise Gap("too_large")
    return parts[0], parts[0].K


def perron_column(K: Matrix, radius: Rat) -> list[Rat]:
    """The eigenvector of K for its spectral radius, with first entry 1."""
    rest = range(1, len(K))
    shifted = [[(radius if i == j else 0) - K[i][j] for j in rest] for i in rest]
    return [ONE, *(row[0] for row in matrices.solve(shifted, [[K[i][0]] for i in rest]))]


def at_one(study: Study) -> tuple[Rat, list[Condition]]:
    """R0 - 1 has the sign of the function, wherever the conditions hold; and they do hold at R0 = 1."""
    _part, K = single_part(study)
    expand = study.system().names.expand
    if (excess := study.reproduction().excess) is not None:
        return expand(excess), []
    shifted = matrices.mapped(matrices.subtract(matrices.identity(len(K)), K), expand)
    minors = [matrices.determinant(matrices.minor(shifted, range(k, len(K)))) for k in range(len(K))]
    return -minors[0], [Condition(minor) for minor in minors[1:] if not minor.is_constant]


@dataclass(frozen=True)
class Critical:
    """The values of one parameter at which R0 = 1, the others being fixed."""

    parameter: str
    formulas: list[Rat]  # empty if there is no closed form
    conditions: list[Condition]  # under which the one formula lies in the parameter's range
    trend: int  # 1 if R0 > 1 above the value, -1 if below, 0 if that is not settled
    values: list[Number] | None  # all of them in the range, at the model's values
    side: int = 0  # the sign of R0 - 1 on the whole range, if `values` is empty


@step
def critical(study: Study, parameter: str) -> Critical:
    system, domain = study.system(), study.domain()
    excess, provided = at_one(study)
    if parameter not in excess.free:
        raise Gap("no_effect", name=parameter)
    if any(parameter in variable(key).free for key in excess.atoms):
        raise Gap("critical_unsolved", name=parameter)
    interval = domain.ranges.get(parameter, POSITIVE)
    factors = [f for f, e in excess.factors() if e > 0 and parameter in f.free and not domain.plain_sign(f)]
    formulas, conditions, trend = [], [], 0
    for factor in (
        factors
        if all(f.degree(parameter) == 1 or (f.degree(parameter) == 2 and f.size < 40) for f in factors)
        else ()
    ):
        c, b, *a = factor.coefficients(parameter)
        sign = domain.plain_sign(a[0]) or 1 if a else 0
        radical = root(b**2 - 4 * a[0] * c) * sign if a else ONE
        signs = (1,) if a and interval.low == 0 and domain.plain_sign(a[0] * c) < 0 else (1, -1)
        formulas += [(radical * s - b) / (2 * a[0]) for s in signs] if a else [-c / b]
    if len(formulas) == 1:
        wanted = [*interval.conditions(formulas[0]), *(c.subs({parameter: formulas[0]}) for c in provided)]
        conditions = [
            c
            for c in wanted
            if domain.plain_sign(c.value) <= 0 and (c.value.size > 30 or not domain.holds(c))
        ]
        trend = domain.plain_sign(excess.diff(parameter)) if excess.size < 200 else 0
    needed = excess.free.union(*(c.value.free for c in (*provided, *domain.conditions)))
    if not needed <= system.point.keys() | {parameter} or excess.atoms:
        return Critical(parameter, formulas, conditions, trend, None)
    fixed = {name: midpoint(x) for name, x in system.point.items() if name != parameter}
    line, kept = excess.subs(fixed), [c.subs(fixed) for c in (*provided, *domain.conditions)]
    crossings = [x for x in roots_in(line, parameter) if interval.holds(x)]
    values = [x for x in crossings if all(c.at({parameter: x}) for c in kept)]
    steady = not crossings and not any(map(interval.holds, roots_in(line.den, parameter))) and not provided
    return Critical(
        parameter, formulas, conditions, trend, values, (system.sign_at_values(excess) or 0) if steady else 0
    )


@dataclass(frozen=True)
class TypeReproduction:
    """Cases of one type that one such case causes, through any chain of other types."""

    name: str
    value: Rat
    provided: list[Condition]  # that the other types cannot sustain the infection alone


@step
def type_reproduction(study: Study) -> list[TypeReproduction]:
    part, K = single_part(study)
    found = []
    for i, name in enumerate(part.entered):
        order = [i, *(j for j in range(len(K)) if j != i)]
        turned = matrices.minor(K, order)
        value = matrices.dot(turned[0], perron_column(turned, ONE))
        others = matrices.subtract(matrices.identity(len(K)), turned)
        minors = [matrices.determinant(matrices.minor(others, range(1, k + 1))) for k in range(1, len(K))]
        found.append(TypeReproduction(name, value, [Condition(m) for m in minors if not m.is_constant]))
    return found


@step
def invasion(study: Study, family: Family) -> Reproduction:
    """The reproduction number of the classes that are absent from an equilibrium."""
    system, branch = study.system(), family.forced.branch
    absent = [name for name in study.infected().classes if name in family.absent]
    if not absent or family.gap:
        raise family.gap or Gap("nothing_absent")
    new = new_infection_flows(system, branch, absent)
    state = {
        n: system.names.name(v, f"{n}_star", numbered=False, positive=True) if v.size > 1 else v
        for n, v in family.state.items()
    }
    return reproduction(next_generation(system, branch, absent, state, study.domain(), new))
