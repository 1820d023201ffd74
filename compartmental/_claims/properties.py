"""Claims in words: stable, unstable, exists, globally stable, forward, backward and lyapunov."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from .._algebra import matrices
from .._algebra.balls import Point
from .._algebra.conditions import Condition
from .._algebra.domain import Domain
from .._algebra.identities import establishes
from .._algebra.rational import ONE, ZERO, Rat, total, variable
from .._analysis import lyapunov
from .._analysis.bifurcation import bifurcation
from .._analysis.endemic import Family, endemic
from .._analysis.linear_stability import hurwitz_conditions
from .._analysis.region import invariant_region
from .._analysis.stability import certified, is_stable_at
from .._analysis.study import can, unless_gap
from .._analysis.threshold import at_one
from .._base.errors import Gap, InputError
from .._model.reductions import held_rates, within_totals
from .._notation import tree
from .._notation.meaning import to_rat
from .._notation.names import parts, unmarked
from .claim import DISEASE_FREE, ENDEMIC, PROVED, REFUTED, UNDECIDED
from .scope import Scope
from .settings import Outcome, Setting, decide, decide_conditions, overall, settings_of

WORDS = ("stable", "unstable", "exists", "globally stable", "forward", "backward", "lyapunov")


def decide_property(scope: Scope, word: str, at_values: bool) -> Outcome:
    at = scope.claim.at
    if word in ("forward", "backward"):
        return _direction(settings_of(scope, DISEASE_FREE, at_values)[0], word)
    if at is None:
        raise InputError(f"which point is meant by “{word}”?", 'Add at = "disease-free" or at = "endemic".')
    if word == "exists":
        return (
            _exists(scope, at_values)
            if at == ENDEMIC
            else decide_conditions(settings_of(scope, at, at_values)[0], [])
        )
    if word == "lyapunov":
        scope.read(scope.claim.function)
    judge = {"globally stable": _globally, "lyapunov": _candidate}.get(word)
    return overall(
        judge(s) if judge else _locally(s, word == "stable") for s in settings_of(scope, at, at_values)
    )


def _above(setting: Setting, sign: int) -> Condition:
    """R0 > 1, or with sign -1, R0 < 1."""
    ours = replace(setting.scope.claim, where={})
    scope = Scope(setting.scope.study, ours)
    return scope.simplest(
        Condition((scope.study.reproduction().value - 1 if not scope.has_R0 else scope.R0() - 1) * sign)
    )


def _follows(setting: Setting, condition: Condition) -> bool:
    return condition in setting.given or establishes(
        Condition(setting.placed(condition.value), condition.relation), setting.domain
    )


def _locally(setting: Setting, stable: bool) -> Outcome:
    study, system = setting.scope.study, setting.scope.system
    has_R0 = not setting.family and can(study.reproduction)

    def test(point: Point) -> bool | None:
        found = is_stable_at(system, setting.branch, point)
        return None if found is None else found == stable

    def prove() -> bool:
        if has_R0:
            point = study.disease_free()
            if (not stable or (point.attracts and point.isolated)) and _follows(
                setting, _above(setting, -1 if stable else 1)
            ):
                return True
            if stable and not point.isolated:
                raise Gap("not_isolated")
        if (
            stable
            and setting.family
            and not setting.is_single
            and lyapunov.local_stability(study, setting.family).verdict == PROVED
        ):
            return True
        J = matrices.mapped(within_totals(system, setting.branch.jacobian), setting.placed)
        if stable:
            return certified(J, setting.domain, "direct") is not None
        return any(setting.domain.holds(Condition(-value)) for value in hurwitz_conditions(J, setting.domain))

    return decide(setting, test, prove, against=[_above(setting, 1 if stable else -1)] if has_R0 else [])


def _globally(setting: Setting) -> Outcome:
    study, local = setting.scope.study, _locally(setting, True)
    if local.verdict not in (PROVED, UNDECIDED):
        return local
    try:
        if setting.family:
            lyapunov.endemic_lyapunov(study, setting.family)
            return replace(
                local, verdict=PROVED, reason="by Volterra's function, for solutions with every class present"
            )
        theorem = lyapunov.disease_free_lyapunov(study)
        if theorem.verdict == PROVED and local.verdict == PROVED:
            return replace(
                local, reason="by a linear Lyapunov function, in the invariant region that derive states"
            )
        reason = theorem.reason.reason if theorem.reason else local.reason
    except Gap as gap:
        reason = gap.reason
    if not setting.family and not any(c.value.free & study.system().states for c in setting.given):
        for other in settings_of(setting.scope, ENDEMIC, setting.is_single):
            with suppress(Gap):
                for point in other.points(100):
                    return Outcome(REFUTED, other, point, "an endemic equilibrium exists there too")
    return Outcome(UNDECIDED, setting, reason=reason)


def _direction(setting: Setting, word: str) -> Outcome:
    study = setting.scope.study
    found = bifurcation(study)
    excess, provided = at_one(study)
    fixed = {name: x for name, x in setting.fixed.items() if name != found.parameter}
    surface = replace(setting, given=(*setting.given, Condition(excess.num, "="), *provided), fixed=fixed)
    return decide_conditions(surface, [Condition(found.a if word == "backward" else -found.a)])


def _exists(scope: Scope, at_values: bool) -> Outcome:
    study, system = scope.study, scope.system
    inner = settings_of(scope, ENDEMIC, at_values)
    regime = {s.branch for s in inner} or set(system.branches)
    scope.claim = replace(scope.claim, regime=None)
    outer = settings_of(scope, None, at_values)[0]
    given = tuple(c for c in outer.given if c not in outer.branch.conditions)
    if any(c.value.free & system.states for c in given):
        raise InputError(
            "the hypotheses of “exists” cannot mention the classes.", "State them in the parameters."
        )
    setting = replace(outer, state=dict.fromkeys(system.compartments, ONE), given=given)
    families = [s.family for s in inner if s.family]

    def test(point: Point) -> bool | None:
        values = {name: point[name] for name in (*system.graph.parameters, *system.totals)}
        with suppress(Gap):
            if any(any(True for _ in family.points(values)) for family in families if len(family.roots) < 3):
                return True
            forms = [form for form in study.forms() if form.branch in regime]
            found = endemic(system, forms, study.infected_if_any(), study.domain(), values)
            return any(any(True for _ in family.points(values)) for family in found.families)
        return None

    against = [c.negated() for f in families for c in f.conditions if not c.value.free & set(f.roots)]
    against += [_above(setting, -1)] if unless_gap(study.reproduction) else []
    return decide(
        setting,
        test,
        lambda: _covered(setting, setting.domain, [f for f in families if not f.gap]),
        against=against,
    )


def _covered(setting: Setting, domain: Domain, families: Sequence[Family]) -> bool:
    """Whether at each point of the domain one of the families has a state."""
    for family in families:
        conditions = [Condition(setting.placed(c.value), c.relation) for c in family.conditions]
        if family.roots:
            if _has_root(setting.placed(family.equations[0]), family.roots[0], conditions, domain):
                return True
            continue
        others = [f for f in families if f is not family]
        rest = [domain.given(c.negated()) for c in conditions if not establishes(c, domain)]
        if all(others and _covered(setting, case, others) for case in rest):
            return True
    return False


def _has_root(poly: Rat, name: str, conditions: Sequence[Condition], domain: Domain) -> bool:
    """A root between the bounds that the conditions set: by a change of sign, or a quadratic's vertex."""
    lows = [ZERO]
    highs: list[Rat] = []
    for condition in conditions:
        offset, *slope = condition.value.coefficients(name)
        sign = (
            domain.sign(slope[0] * condition.value.den)
            if len(slope) == 1 and condition.relation != "!="
            else 0
        )
        if sign:
            (lows if sign > 0 else highs).append(-offset / slope[0])
        elif not establishes(condition, domain):
            return False
    coefficients = poly.coefficients(name)
    for low in (x for x in lows if all(x is y or establishes(Condition(x - y, ">="), domain) for y in lows)):
        start = poly.subs({name: low})
        if not highs and domain.holds(Condition(-start * coefficients[-1])):
            return True
        if not highs and len(coefficients) == 3:
            c, b, a = coefficients
            if domain.prove_all(
                [Condition(a**2), Condition(-b / (2 * a) - low), Condition(b**2 - 4 * a * c, ">=")]
            ):
                return True
        for high in (
            x for x in highs if all(x is y or establishes(Condition(y - x, ">="), domain) for y in highs)
        ):
            if domain.prove_all([Condition(high - low), Condition(-start * poly.subs({name: high}))]):
                return True
    return False


def _candidate(setting: Setting) -> Outcome:
    """The author's function must be least at the point, and must not increase along solutions."""
    scope, system = setting.scope, setting.scope.system
    moving = {name: f"~{name}" for name in system.compartments}
    node = scope.inlined(scope.read(scope.claim.function))

    def value(name: str) -> Rat | None:
        found = scope.value(tree.sym(name))
        return (
            found
            if parts(name)[2] or unmarked(name) in scope.at_start
            else found.subs({n: variable(x) for n, x in moving.items()})
        )

    L = to_rat(node, value)
    at_state = {name: variable(x) for name, x in moving.items()}
    rates = {moving[n]: rate.subs(at_state) for n, rate in held_rates(system, setting.branch).items()}
    slopes = {x: L.diff(x) for x in moving.values()}
    change = total(slopes[x] * rate for x, rate in rates.items())
    region = [c.subs(at_state) for c in invariant_region(scope.study).conditions]
    inside = replace(
        setting, given=(*setting.given, *(Condition(c.value, c.relation.replace(">=", ">")) for c in region))
    )
    if not any(slopes.values()):
        raise InputError(
            "the function does not depend on the classes.",
            "Write S for a class and S^* for its equilibrium value.",
        )
    if setting.family:
        with suppress(Gap):
            ratios = {x: variable(x) * variable(name) for name, x in moving.items()}
            terms = lyapunov.laurent_terms(change.subs(ratios), list(moving.values()))
            if lyapunov.am_gm({m: setting.placed(c) for m, c in terms.items()}, setting.domain):
                change = ZERO
    falling = decide_conditions(inside, [Condition(-change, ">=")])
    if falling.verdict != PROVED:
        return (
            replace(falling, reason="its derivative is positive there")
            if falling.verdict == REFUTED
            else falling
        )
    rising = [
        Condition(slope * (variable(moving[n]) - variable(n)), ">=")
        for n, slope in zip(moving, slopes.values(), strict=True)
    ]
    least = decide_conditions(inside, rising)
    if least.verdict == PROVED:
        return replace(
            least,
            reason="it is least at the point, and its derivative is never positive in the invariant region",
        )
    return Outcome(
        UNDECIDED,
        setting,
        reason="its derivative is never positive, but it was not shown to be least at the point",
    )
