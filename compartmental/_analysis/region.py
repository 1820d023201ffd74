"""Non-negativity, the rate of change of each population, and the invariant region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .._algebra.conditions import NONNEGATIVE, Condition
from .._algebra.domain import Domain
from .._algebra.rational import ZERO, Rat, atom, total, variable
from .._base.errors import Undefined
from .._model.system import Branch, System, Total
from .infection import IMPLICIT, contacts
from .study import Study, step


@dataclass(frozen=True)
class Population:
    """`kind` is conserved, falling, bounded (N' <= supply - loss·N) or unknown."""

    size: Total
    change: Rat | None  # None where it differs between regimes
    kind: str
    supply: Rat = ZERO
    loss: Rat = ZERO

    @property
    def bound(self) -> Rat:
        return self.supply / self.loss


@dataclass(frozen=True)
class Region:
    inflows: dict[str, Rat | None]  # each class's rate of change when it is empty, in the first regime
    unproved: list[str]  # the classes for which that may be negative
    populations: list[Population]
    caps: list[Condition]  # such as x <= 1, where 1 - x is an implicit class
    conditions: list[Condition]

    @property
    def is_bounded(self) -> bool:
        capped = frozenset().union(*(c.value.free for c in self.caps))
        return not self.unproved and all(
            p.kind != "unknown" or p.size.weights.keys() <= capped for p in self.populations
        )


@step
def invariant_region(study: Study) -> Region:
    system, domain = study.system(), study.domain()
    found: dict[int, Population] = {}
    for _ in range(3):  # a reservoir is bounded once the population that sheds into it is
        bounds = {name: p.bound for p in found.values() if p.kind == "bounded" for name in p.size.weights}
        bounds |= {
            name: variable(p.size.name)
            for p in found.values()
            if p.kind == "conserved"
            for name in p.size.weights
        }
        for i, members in enumerate(system.populations):
            if i not in found or found[i].kind == "unknown":
                found[i] = _population(system, domain, members, bounds)
    conditions = [Condition(variable(t.name) - t.sum, "=") for t in system.conserved]
    conditions += [Condition(p.bound - p.size.sum, ">=") for p in found.values() if p.kind == "bounded"]
    shares = (c.carrier for b in system.branches for c in contacts(system, b) if c.kind == IMPLICIT)
    caps = invariant_caps(system, domain, [Condition(s, ">=") for s in dict.fromkeys(shares)], conditions)
    inflows = [{name: _inflow(branch, name) for name in system.compartments} for branch in system.branches]
    inside = domain.where(system.states, NONNEGATIVE).given(*conditions, *caps)

    def enters(branch: Branch, name: str, inflow: Rat | None) -> bool:
        face = inside.given(*(c.subs({name: 0}) for c in branch.conditions))
        return inflow is not None and (
            face.holds(Condition(inflow, ">=")) or (bool(branch.conditions) and face.is_empty())
        )

    unproved = [
        n
        for n in system.compartments
        if not all(enters(b, n, rates[n]) for b, rates in zip(system.branches, inflows, strict=True))
    ]
    return Region(inflows[0], unproved, list(found.values()), caps, conditions + caps)


def _inflow(branch: Branch, name: str) -> Rat | None:
    try:
        return total(term.subs({name: 0}) for term in branch.terms[name])
    except Undefined:
        return None


def invariant_caps(
    system: System, domain: Domain, caps: Sequence[Condition], known: Sequence[Condition]
) -> list[Condition]:
    """The largest set of the caps h >= 0 on whose boundary the flow points inwards (Nagumo)."""

    def inwards(cap: Condition, others: Sequence[Condition], branch: Branch) -> bool:
        drift = total(cap.value.diff(n) * branch.rates[n] for n in cap.value.free & system.states)
        face = domain.given(Condition(cap.value, "="), *(c for c in others if c != cap), *branch.conditions)
        return face.holds(Condition(drift, ">=")) or face.given(*known).holds(Condition(drift, ">="))

    kept = list(caps)
    while failed := [cap for cap in kept if not all(inwards(cap, kept, b) for b in system.branches)]:
        kept = [cap for cap in kept if cap not in failed]
    return kept


def _population(system: System, domain: Domain, members: list[str], bounds: dict[str, Rat]) -> Population:
    size, inside = system.total(members), set(members)
    crossing = [
        [
            rate if f.target in inside else -rate
            for f, rate in b.flows
            if (f.source in inside) != (f.target in inside)
        ]
        for b in system.branches
    ]
    change = total(crossing[0])
    if any(total(terms) != change for terms in crossing[1:]):
        return Population(size, None, "unknown")
    if not change:
        return Population(size, change, "conserved")
    if domain.plain_sign(change, False) < 0:
        return Population(size, change, "falling")

    def is_affine(term: Rat) -> bool:
        return not any(term.diff(name).free & system.states for name in term.free & system.states)

    upper = (
        change
        if is_affine(change)
        else total(t for t in crossing[0] if is_affine(t) or domain.plain_sign(t, False) >= 0)
    )
    unknown = Population(size, change, "unknown")
    if not is_affine(upper):
        return unknown
    supply = upper.subs(system.zeros(system.states))
    for name in sorted(upper.free & system.states - inside):
        if domain.plain_sign(slope := upper.diff(name), False) >= 0:
            if name not in bounds or domain.plain_sign(slope, False) == 0:
                return unknown
            supply += slope * bounds[name]
    losses = list(dict.fromkeys(-upper.diff(name) for name in members))
    if domain.plain_sign(supply, False) <= 0 or any(domain.sign(loss) <= 0 for loss in losses):
        return unknown
    least: list[Rat] = []
    for loss in sorted(losses, key=lambda a: a.size):
        if not any(domain.plain_sign(loss - other, False) > 0 for other in least):
            least.append(loss)
    return Population(size, change, "bounded", supply, atom("min", *least))
