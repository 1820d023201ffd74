"""The sets of points that a claim is about, and the search for a proof or a counterexample on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from time import monotonic

from .._algebra.balls import Number, Point, evaluate, exact, is_exact, midpoint
from .._algebra.conditions import Condition
from .._algebra.domain import Domain
from .._algebra.identities import establishes
from .._algebra.rational import ONE, Rat
from .._analysis.endemic import Endemic, Family, endemic
from .._analysis.study import Study, can, step
from .._base.clock import time_limit
from .._base.errors import Gap, InputError, OutOfTime, TooLarge, Undefined
from .._model.system import Branch
from .._numeric.values import parameter_point
from .claim import DISEASE_FREE, ENDEMIC, PROVED, REFUTED, UNDECIDED, VACUOUS
from .scope import Scope


@dataclass(frozen=True)
class Setting:
    """Every state of one regime, or the disease-free point, or one endemic family; under the hypotheses."""

    scope: Scope
    branch: Branch
    state: dict[str, Rat]  # empty for "every state"
    given: tuple[Condition, ...]
    fixed: dict[str, Fraction]
    family: Family | None = None

    def placed(self, value: Rat) -> Rat:
        """The value here, in the parameters that are still free."""
        expand = self.scope.system.names.expand
        return expand(expand(value).subs(self.fixed).subs(self._state)).subs(self.fixed)

    @cached_property
    def _state(self) -> dict[str, Rat]:
        return {
            name: self.scope.system.names.expand(value).subs(self.fixed) for name, value in self.state.items()
        }

    @cached_property
    def parameters(self) -> Domain:
        base = self.scope.study.domain()
        return Domain(
            base.ranges, [c for c in (c.subs(self.fixed) for c in base.conditions) if not c.value.is_constant]
        )

    @cached_property
    def domain(self) -> Domain:
        own = self.family.domain(Domain()).conditions if self.family else ()
        conditions = (Condition(self.placed(c.value), c.relation) for c in (*own, *self.given))
        return self.parameters.given(*conditions)

    @property
    def is_single(self) -> bool:
        """Whether nothing is left to vary, so that the points can all be listed."""
        system = self.scope.system
        moving = (
            any(name[0] == "~" for c in self.given for name in c.value.free)
            or self.scope.claim.function is not None
        )
        return (
            bool(self.state)
            and not moving
            and {*system.graph.parameters, *system.totals} <= self.fixed.keys()
        )

    def points(
        self, tries: int, wanted: Sequence[Condition] = (), values: Iterable[Rat] = ()
    ) -> Iterator[dict[str, Number]]:
        """Admissible points, with whatever `values` need; `wanted` steers the search and is not promised."""
        scope, system = self.scope, self.scope.system
        fixed = {name: exact(x) for name, x in self.fixed.items()}
        names = [n for n in (*system.graph.parameters, *system.totals) if n not in fixed]
        needed = [*values, *(c.value for c in self.given)]
        names += sorted(
            {
                n
                for v in needed
                for n in system.names.roots(v)
                if n[0] == "~" or (n in system.states and not self.state)
            }
        )
        names += [] if self.state else [n for n in system.compartments if n not in names]
        for start in self._starts(names, tries, wanted):
            try:
                if self.family:
                    found = list(
                        self.family.points(
                            {n: x for n, x in (start | fixed).items() if n not in self.family.roots}
                        )
                    )
                else:
                    known = system.names.completed(start | fixed, self.state.values())
                    found = [known | {name: evaluate(value, known) for name, value in self.state.items()}]
                points = [scope.completed(point, needed) for point in found]
            except (OutOfTime, TooLarge):
                raise
            except Gap:
                if self.is_single:
                    raise
                continue
            for point in points:
                met = [c.at(point) for c in self.given]
                if self.is_single and None in met and False not in met:
                    raise Undefined
                if all(met):
                    yield point

    def _starts(
        self, names: list[str], tries: int, wanted: Sequence[Condition]
    ) -> Iterator[dict[str, Number]]:
        if not names:
            yield {}
            return
        own = self.scope.system.point
        if set(names) <= own.keys() and not wanted and all(c.at(own) for c in self.parameters.conditions):
            yield {name: own[name] for name in names}
        steered = None
        with suppress(TooLarge, Undefined):
            if not (self.family and self.family.gap):
                domain = self.domain.given(*(Condition(self.placed(c.value), c.relation) for c in wanted))
                usable = [
                    c for c in domain.conditions if not any(map(self.scope.is_valued_apart, c.value.free))
                ]
                steered = Domain(domain.ranges, usable) if sum(c.value.size for c in usable) < 3000 else None
        for start in (steered or self.parameters).samples(names, tries):
            if all(is_exact(start[name]) for name in names):
                yield start


@step
def _endemic_at_values(study: Study) -> Endemic:
    return endemic(
        study.system(), study.forms(), study.infected_if_any(), study.domain(), parameter_point(study)
    )


def settings_of(scope: Scope, at: str | None, at_values: bool) -> list[Setting]:
    study, system, claim = scope.study, scope.system, scope.claim
    branches = _branches(scope)

    def setting(branch: Branch, state: dict[str, Rat], family: Family | None = None) -> Setting:
        scope.branch = branch
        given = [c for formula in claim.given for c in scope.conditions(formula)]
        given += scope.conditions(claim.regime) if claim.regime is not None and at != DISEASE_FREE else []
        given += [] if state else branch.conditions
        fixed = (
            {n: midpoint(x) for n, x in system.point.items() if is_exact(x)}
            if at_values
            else scope.fixed_totals()
        )
        return Setting(scope, branch, state, tuple(dict.fromkeys(given)), fixed, family)

    if at == DISEASE_FREE:
        return [setting(study.disease_free().branch, study.disease_free().named)]
    if at == ENDEMIC:
        found = families_of(study, at_values)
        return [setting(f.forced.branch, f.state, f) for f in found.families if f.forced.branch in branches]
    return [setting(branch, {}) for branch in branches]


def families_of(study: Study, at_values: bool) -> Endemic:
    return _endemic_at_values(study) if at_values and can(parameter_point, study) else study.endemic()


def _branches(scope: Scope) -> list[Branch]:
    """The branches that the claim's regime overlaps in more than a boundary."""
    branches = scope.system.branches
    if scope.claim.regime is None or len(branches) == 1:
        return branches

    def strict(conditions: Iterable[Condition]) -> list[Condition]:
        return [Condition(c.value, c.relation.replace(">=", ">")) for c in conditions]

    regime = strict(scope.conditions(scope.claim.regime))
    kept = [b for b in branches if not scope.study.domain().given(*regime, *strict(b.conditions)).is_empty()]
    if not kept:
        raise InputError("this regime is none of the model's.", "Give the inequality that picks one piece.")
    return kept


@dataclass(frozen=True)
class Outcome:
    verdict: str
    setting: Setting | None = None
    point: dict[str, Number] | None = None
    reason: str = ""


Test = Callable[[Point], bool | None]


def decide(
    setting: Setting,
    test: Test,
    prove: Callable[[], bool],
    values: Sequence[Rat] = (),
    against: Sequence[Condition] = (),
) -> Outcome:
    """Look for a counterexample, then for a proof, then harder for a counterexample, steered by `against`."""
    witness, settled, reason = None, True, "no proof was found, and no counterexample among the points tried"

    def search(tries: int, wanted: Sequence[Condition], most: int | None = None) -> Outcome | None:
        nonlocal witness, settled
        failures, started = [], monotonic()
        for point in islice(setting.points(tries, wanted, values), most):
            held = test(point)
            witness, settled = witness or point, settled and held is not None
            if held is False:
                failures.append(point)
                if len(failures) > 4 or (most is None and monotonic() > started + 0.2):
                    break
        return (
            Outcome(REFUTED, setting, min(failures, key=lambda p: _height(setting, p))) if failures else None
        )

    try:
        with time_limit(share=0.3):
            if found := search(16, (), None if setting.is_single else 6):
                return found
        if setting.is_single and settled:
            return Outcome(PROVED if witness else VACUOUS, setting, witness)
    except Gap as gap:
        reason = gap.reason
    try:
        with time_limit(share=0.6):
            if not witness and setting.domain.is_empty():
                return Outcome(VACUOUS, setting)
            if prove():
                witness = witness or next(setting.points(400, (), values), None)
                if witness:
                    return Outcome(PROVED, setting, witness)
                return Outcome(
                    VACUOUS,
                    setting,
                    reason="it follows from its hypotheses, but no point that meets them was found",
                )
    except Gap as gap:
        reason = gap.reason
    with suppress(Gap):
        for wanted in [] if setting.is_single else [*([c] for c in against[:6]), []]:
            with suppress(OutOfTime), time_limit(3, share=0.5):
                if found := search(40 if wanted else 300, wanted):
                    return found
    return Outcome(UNDECIDED, setting, reason=reason)


def _height(setting: Setting, point: Point) -> int:
    """How many digits it takes to write the parameters."""
    return sum(len(str(point[name])) for name in setting.scope.study.graph.parameters)


def decide_conditions(setting: Setting, goals: Sequence[Condition]) -> Outcome:
    system, original = setting.scope.system, setting
    given = [c for c in setting.given if c not in setting.branch.conditions]
    if not setting.state and not any(c.value.free & system.states for c in (*goals, *given)):
        # The claim is about the parameters alone, so any one state will do.
        setting = replace(setting, state=dict.fromkeys(system.compartments, ONE), given=tuple(given))

    def test(point: Point) -> bool | None:
        held = [goal.at(point) for goal in goals]
        return False if False in held else None if None in held else True

    def prove() -> bool:
        rest = [g for g in goals if g.value or not g.allows(0)]
        if setting.family:
            rest = [
                g
                for g in rest
                if not (g.allows(0) and _is_balance(g.value, setting.branch, setting.parameters))
            ]
        return all(establishes(Condition(setting.placed(g.value), g.relation), setting.domain) for g in rest)

    against = [goal.negated() for goal in goals if goal.relation != "="]
    outcome = decide(setting, test, prove, [goal.value for goal in goals], against)
    return replace(outcome, setting=original)


def _is_balance(value: Rat, branch: Branch, domain: Domain, depth: int = 2) -> bool:
    """Whether a value vanishes at every equilibrium, by one equation or a few substitutions."""
    rates = branch.rates
    if not value or any(rate and rate.num.divides(value.num) for rate in rates.values()):
        return True
    for name in sorted(value.variables & rates.keys()) if depth and value.size < 200 else ():
        rate = rates[name]
        if rate.is_polynomial and not rate.atoms and rate.degree(name) == 1:
            offset, slope = rate.coefficients(name)
            if not slope.free & rates.keys() and domain.plain_sign(slope):
                with suppress(Undefined):
                    if _is_balance(value.subs({name: -offset / slope}), branch, domain, depth - 1):
                        return True
    return False


def overall(outcomes: Iterable[Outcome]) -> Outcome:
    """A claim holds if it holds in each setting, and is vacuous if each is empty."""
    seen = []
    for outcome in outcomes:
        if outcome.verdict == REFUTED:
            return outcome
        seen.append(outcome)
    for verdict in (UNDECIDED, PROVED):
        if found := next((o for o in seen if o.verdict == verdict), None):
            return found
    if doubtful := next((o for o in seen if o.reason), None):
        return Outcome(UNDECIDED, reason=doubtful.reason)
    return Outcome(
        VACUOUS, reason="no admissible point meets its hypotheses" if seen else "there is no such equilibrium"
    )
