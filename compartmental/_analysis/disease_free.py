"""The disease-free equilibrium."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._algebra import matrices, spectra
from .._algebra.conditions import Condition
from .._algebra.domain import Domain
from .._algebra.elimination import Elimination, Solution
from .._algebra.graphs import reachable
from .._algebra.identities import reduce_radicals, vanishes
from .._algebra.matrices import Matrix
from .._algebra.rational import ZERO, Rat, root, total, variable
from .._base.errors import Gap, InputError, TooLarge, Undefined
from .._model.system import Branch, System, Total
from .._model.totals import Weights, conservation_laws
from .infection import contacts
from .linear_stability import hurwitz_conditions, is_compartmental

State = dict[str, Rat]


@dataclass(frozen=True)
class DiseaseFree:
    state: State
    named: State  # the same, with a name for each long coordinate
    branch: Branch
    domain: Domain
    assumptions: list[Condition]
    others: list[State]
    placed: list[tuple[Total, str]]  # each total, and the class that it was put in
    attracts: bool | None  # when there is no disease (A5); None if that was not settled
    isolated: bool  # within the conserved totals
    linear: bool  # whether the equations without disease are


def disease_free(system: System, infected: Sequence[str]) -> DiseaseFree:
    gaps = []
    for branch in system.branches:
        try:
            return _Search(system, branch, infected).result()
        except Gap as gap:
            gaps.append(gap)
    raise gaps[0]


class _Search:
    def __init__(self, system: System, branch: Branch, infected: Sequence[str]) -> None:
        self.system, self.branch, self.infected = system, branch, infected
        self.zeros = system.zeros(infected)
        self.uninfected = [name for name in system.compartments if name not in self.zeros]
        try:
            terms = {name: [t.subs(self.zeros) for t in terms] for name, terms in branch.terms.items()}
        except Undefined:
            raise Gap("singular_without_disease") from None
        for name in infected:
            if inflow := total(terms[name]):
                feeders = sorted(inflow.num.free & system.states)
                raise (
                    Gap("fed", name=name, feeders=", ".join(feeders))
                    if feeders
                    else Gap("immigration", name=name)
                )
        self.rates = {name: total(terms[name]) for name in self.uninfected}
        self.laws = conservation_laws(self.uninfected, {name: terms[name] for name in self.uninfected})
        self.jacobian = matrices.jacobian(self.rates.values(), self.uninfected)
        self.linear = not any(a.free & system.states for row in self.jacobian for a in row if a)
        self.placed: list[tuple[Total, str]] = []

    def result(self) -> DiseaseFree:
        system = self.system
        states = [self.given()] if system.graph.disease_free else list(self.candidates())
        states = [s for s in states if self.is_possible(s)]
        inhabited = [s for s in states if any(s.values()) or not self.needs_hosts()]
        if not inhabited:
            raise Gap("no_population")
        feasible = [s for s in inhabited if all(system.sign_at_values(v) != -1 for v in self.signed(s))]
        if not feasible:
            raise Gap("negative_at_values")
        verdicts = [self.attracts_at_values(s) if len(feasible) > 1 else None for s in feasible]
        ranks = [
            (v is True, v is None, sum(map(bool, s.values())))
            for s, v in zip(feasible, verdicts, strict=True)
        ]
        if ranks.count(max(ranks)) > 1 or verdicts.count(True) > 1:
            raise Gap("several_disease_free")
        state = feasible[ranks.index(max(ranks))]
        domain, assumptions = system.domain, list[Condition]()
        for value in self.signed(state):
            if domain.plain_sign(value, False) <= 0 and not domain.holds(
                Condition(system.names.expand(value), ">=")
            ):
                domain = system.assuming(domain, value, assumptions)
        attracts: bool | None = True
        try:
            for value in hurwitz_conditions(self.reduced_jacobian(state), domain):
                value = reduce_radicals(system.names.expand(value))
                if not value or system.sign_at_values(value) in (0, -1) or domain.sign(value) < 0:
                    attracts = False
                elif attracts:
                    domain = system.assuming(domain, value, assumptions)
        except TooLarge:
            attracts = None
        named = {
            n: system.names.name(v, f"{n}_zero", numbered=False, positive=True)
            if v.atoms or v.size > 12
            else v
            for n, v in state.items()
        }
        others = [s for s in states if s is not state]
        isolated = len(self.laws) == len(system.conserved)
        return DiseaseFree(
            state,
            named,
            self.branch,
            domain,
            assumptions,
            others,
            self.placed,
            attracts,
            isolated,
            self.linear,
        )

    def signed(self, state: State) -> list[Rat]:
        """What must not be negative: the coordinates, and the regime's conditions."""
        values = [
            *state.values(),
            *(c.value.subs(state) for c in self.branch.conditions if c.relation != "!="),
        ]
        return [value for value in values if value]

    def needs_hosts(self) -> bool:
        """Whether infection needs someone there; it does not if the susceptible class is implicit."""
        found = [c for c in contacts(self.system, self.branch) if c.flow.target in self.zeros]
        return bool(found) and not any(c.carrier.subs(self.system.zeros(self.system.states)) for c in found)

    def is_possible(self, state: State) -> bool:
        try:
            defined = all(d.subs(state) for d in self.branch.denominators)
            return defined and not any(self.system.domain.plain_sign(v) < 0 for v in self.signed(state))
        except Undefined:
            return False

    def reduced_jacobian(self, state: State) -> Matrix:
        """The Jacobian without disease, within the totals that are then conserved."""
        J = matrices.substituted(self.jacobian, state)
        last = {list(law)[-1]: law for law in self.laws}
        index = {name: i for i, name in enumerate(self.uninfected)}
        kept = [name for name in self.uninfected if name not in last]
        return [
            [
                J[index[i]][index[j]]
                - total(J[index[i]][index[d]] * (w[j] / w[d]) for d, w in last.items() if j in w)
                for j in kept
            ]
            for i in kept
        ]

    def attracts_at_values(self, state: State) -> bool | None:
        J = self.reduced_jacobian(state)
        try:
            return spectra.is_stable(spectra.at(J, self.system.values_for(a for row in J for a in row)))
        except Gap:
            return None

    def given(self) -> State:
        graph = self.system.graph
        state = {
            n: self.branch.value(graph.disease_free[n]) if n in graph.disease_free else ZERO
            for n in graph.compartments
        }
        for name, rate in self.rates.items():
            if self.is_possible(state) and not vanishes(rate.subs(state), self.system.domain):
                raise InputError(
                    f"[disease_free] is not an equilibrium: {name} changes there.",
                    "Give every class that is not 0 there.",
                    file=graph.file,
                )
        if any(state[name] for name in self.infected):
            raise InputError(
                "[disease_free] has infected classes that are not 0.", "Remove them.", file=graph.file
            )
        return state

    def law_value(self, law: Weights) -> Rat:
        """The value of a conserved sum when each population starts in its susceptible class."""
        system = self.system
        onward: dict[str, list[str]] = {name: [] for name in system.compartments}
        for flow in system.graph.flows:
            if flow.source and flow.target:
                onward[flow.source].append(flow.target)
        found = [c for c in contacts(system, self.branch) if c.flow.target in self.zeros]
        carriers = [
            n
            for n in self.uninfected
            if any(n in c.carrier.free and c.carrier.coefficient_sign() for c in found)
        ]
        value = ZERO
        for members in (m for m in system.populations if law.keys() & set(m)):
            hosts = [n for n in carriers if n in members]
            if not hosts:
                value += total(variable(t.name) for t in system.conserved if t.weights == law)
                continue
            recovered = reachable(onward, self.infected)
            hosts = [n for n in hosts if n not in recovered] or hosts[:1]
            groups = list({tuple(w.get(n, 0) for w in self.laws): n for n in reversed(hosts)}.values())[::-1]
            for host in (h for h in groups if h in law):
                rivals = [other for other in groups if other != host]
                own = {n for w in self.laws if host in w for n in w}
                shared = reachable(onward, rivals) - own
                start = (
                    members if not rivals else [n for n in members if n in reachable(onward, own) - shared]
                )
                size = system.constant_total(start)
                self.placed += [] if (size, host) in self.placed else [(size, host)]
                value += variable(size.name) * law[host]
        return value

    def candidates(self) -> Iterator[State]:
        equations = dict(self.rates)
        for law in self.laws:
            equations[list(law)[-1]] = self.law_value(law) - total(variable(n) * w for n, w in law.items())
        if self.linear:
            try:
                yield self.whole(self.linear_solution(equations))
                return
            except Undefined:
                pass
        solver = Elimination(self.uninfected, self.system.domain, names=self.system.names)
        for solution in solver.solve(equations.values()):
            yield from map(self.whole, self.explicit(solution))

    def whole(self, values: State) -> State:
        return {name: values.get(name, ZERO) for name in self.system.compartments}

    def linear_solution(self, equations: State) -> State:
        names, system = self.system.names, self.system
        A = matrices.mapped(matrices.jacobian(equations.values(), self.uninfected), lambda a: -a)
        origin = system.zeros(self.uninfected)
        b = [[rate.subs(origin)] for rate in equations.values()]
        blocks = matrices.blocks(A)
        negated = [matrices.mapped(matrices.minor(A, block), lambda a: -a) for block in blocks]
        supplied = all(not row[0] or system.domain.plain_sign(row[0]) > 0 for row in b)
        if (
            max(map(len, blocks), default=0) <= 3
            or not supplied
            or not all(is_compartmental(B, system.domain) for B in negated)
        ):
            return {name: row[0] for name, row in zip(self.uninfected, matrices.solve(A, b), strict=True)}
        # A is an M-matrix, so elimination keeps each entry's sign, and every long one can take a name.
        for i, row in enumerate(A):
            row[i] = names.name(row[i], names.stem("k", "g"), positive=True) if row[i].size > 1 else row[i]

        def shorten(value: Rat) -> Rat:
            if len(value.variables) < 3:
                return value
            sign = system.domain.plain_sign(value) or 1
            return names.name(value * sign, names.stem("y", "z"), positive=True) * sign

        return {
            name: row[0] for name, row in zip(self.uninfected, matrices.solve(A, b, shorten), strict=True)
        }

    def explicit(self, solution: Solution) -> Iterator[State]:
        """The states of a solution, by the quadratic formula for each unknown that is left."""
        if len(solution.equations) < len(solution.roots):
            raise Gap("disease_free_continuum")
        states = [solution.values]
        for equation in solution.equations:
            name, *others = equation.free & self.system.states
            if others or equation.degree(name) != 2 or any(name in variable(k).free for k in equation.atoms):
                raise Gap("disease_free_unsolved")
            c, b, a = equation.coefficients(name)
            sign = self.system.domain.sign(a) or 1
            a, b, c = a * sign, b * sign, c * sign
            radical = root(b**2 - 4 * a * c)
            signs = (1,) if self.system.domain.sign(a * c) < 0 else (1, -1)
            roots = [(radical * s - b) / (2 * a) for s in signs]
            states = [
                {n: reduce_radicals(v.subs({name: x})) for n, v in s.items()} for s in states for x in roots
            ]
        yield from states
