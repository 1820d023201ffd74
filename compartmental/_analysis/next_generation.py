"""The split of the infected subsystem into new infections F and transfers V."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from .._algebra import matrices
from .._algebra.conditions import NONNEGATIVE, Condition
from .._algebra.domain import Domain
from .._algebra.graphs import reachable
from .._algebra.matrices import Matrix
from .._algebra.rational import ZERO, Rat, total
from .._base.errors import Gap, Undefined
from .._model.graph import Flow
from .._model.regimes import Expander
from .._model.system import Branch, System
from .._notation import tree
from .._notation.tree import Node
from .disease_free import State
from .infection import new_infection_flows
from .linear_stability import is_compartmental


@dataclass(frozen=True)
class NextGeneration:
    system: System
    infected: tuple[str, ...]
    new: list[Node]  # the vector 𝓕
    transfers: list[Node]  # the vector 𝓥 = 𝓕 - rates
    F: Matrix
    V: Matrix
    named_V: Matrix  # with a name for each class's total outflow
    domain: Domain
    assumptions: list[Condition]
    moved: list[Flow]  # growth that the values forced from V into F

    def shorten(self, value: Rat) -> Rat:
        """A name for an intermediate result that would otherwise grow with the model."""
        large = len(self.infected) > 8
        if value.size <= (4 if large else 60) and (not large or len(value.variables) <= 6):
            return value
        names = self.system.names
        return names.name(value, names.stem("T", "w", "y"), positive=self.domain.plain_sign(value) > 0)

    @cached_property
    def V_inverse(self) -> Matrix:
        if len(self.infected) > 12:
            raise Gap("too_large")
        return matrices.solve(self.named_V, matrices.identity(len(self.infected)), self.shorten)

    @cached_property
    def K(self) -> Matrix:
        return matrices.multiply(self.F, self.V_inverse)


class _NotMMatrix(Gap):
    def __init__(self) -> None:
        super().__init__("not_m_matrix")


def next_generation(
    system: System,
    branch: Branch,
    infected: Sequence[str],
    point: State,
    domain: Domain,
    new: Sequence[Flow] | None = None,
) -> NextGeneration:
    """Split the infected subsystem at `point`, where the classes `infected` are empty."""
    graph = system.graph
    value = Expander(graph, branch.choose, system.kept) if system.kept else branch.value
    flows = [flow for flow, _ in branch.flows]

    def split(chosen: Sequence[Flow], moved: list[Flow]) -> NextGeneration:
        gains = {name: [f.rate for f in chosen if f.target == name] for name in infected}
        rest = {name: [f.rate for f in flows if f.source == name] for name in infected}
        for flow in (f for f in flows if f.target in rest and f not in chosen):
            rest[flow.target or ""].append(tree.neg(flow.rate))
        if new is None and graph.new_infections:
            gains = {
                name: [graph.new_infections[name]] if name in graph.new_infections else []
                for name in infected
            }
            rest = {name: _less(rest[name], gains[name], value) for name in infected}
        F, V = (
            _linearised([list(map(value, terms)) for terms in v.values()], infected, point)
            for v in (gains, rest)
        )
        if not any(map(any, F)):
            raise Gap("no_new_infections")
        assumptions: list[Condition] = []
        narrowed = _signs_assumed(system, F, V, domain, assumptions)
        named = [list(row) for row in V]
        for i, row in enumerate(named):
            if row[i].size > 1:
                row[i] = system.names.name(row[i], system.names.stem("k", "g", "q"), positive=True)
        vectors = [[tree.add(terms) for terms in v.values()] for v in (gains, rest)]
        return NextGeneration(
            system, tuple(infected), vectors[0], vectors[1], F, V, named, narrowed, assumptions, moved
        )

    chosen = (
        list(new)
        if new is not None
        else []
        if graph.new_infections
        else new_infection_flows(system, branch, infected)
    )
    try:
        return split(chosen, [])
    except _NotMMatrix:
        if graph.new_infections and new is None:
            raise
    # Growth outruns the outflow at these values, as with strong vertical transmission.
    leads = {
        n: [
            str(f.target) for f, r in branch.flows if f.target in infected and f not in chosen and n in r.free
        ]
        for n in infected
    }
    growth = [
        (flow, rate) for flow, rate in branch.flows
        if flow.source is None and flow.target in infected and flow not in chosen
        and rate.free.intersection(reachable(leads, [str(flow.target)]))
    ]  # fmt: skip
    for moved in ([f for f, r in growth if f.target in r.free], [f for f, _ in growth]):
        try:
            return split(chosen + moved, moved)
        except _NotMMatrix:
            continue
    raise _NotMMatrix


def _less(transfers: list[Node], gains: list[Node], value: Callable[[Node], Rat]) -> list[Node]:
    """The transfers plus the declared new infections, without the terms that then cancel."""
    inflows = [term for term in transfers if term.op == "neg"]
    for cancelled in (inflows, *([t for t in inflows if len(value(t).variables) >= k] for k in (3, 4))):
        if not total(map(value, [*cancelled, *gains])):
            return [term for term in transfers if term not in cancelled]
    return transfers + gains


def _linearised(rows: list[list[Rat]], infected: Sequence[str], point: State) -> Matrix:
    index = {name: j for j, name in enumerate(infected)}
    matrix = [[ZERO] * len(infected) for _ in rows]
    try:
        for row, terms in zip(matrix, rows, strict=True):
            for term in terms:
                if term.is_polynomial and not term.atoms and term.size > 4:
                    # The uninfected are put in once, and not in each of many derivatives.
                    term = term.subs({name: x for name, x in point.items() if name not in index})
                flat = term.is_polynomial or term.atoms or term.num.subs(point)
                # Where the numerator vanishes, the quotient rule leaves only its derivative.
                top, scale = (term, 1) if flat else (term.num, term.den.subs(point))
                for name in top.free & index.keys():
                    row[index[name]] += top.diff(name).subs(point) / scale
    except Undefined:
        raise Gap("not_differentiable") from None
    return matrix


def _signs_assumed(system: System, F: Matrix, V: Matrix, domain: Domain, record: list[Condition]) -> Domain:
    """The domain on which F >= 0 and V is a non-singular M-matrix."""

    def broken(value: Rat) -> bool:
        return not value or system.sign_at_values(value) in (0, -1) or domain.plain_sign(value, False) < 0

    beside = [-a for i, row in enumerate(V) for j, a in enumerate(row) if a and i != j]
    for value in [*(a for row in F for a in row if a), *beside]:
        if domain.plain_sign(value, False) <= 0 and not domain.holds(
            Condition(system.names.expand(value), ">=")
        ):
            if broken(value):
                raise Gap("wrong_signs")
            domain = system.assuming(domain, value, record)
    for block in matrices.blocks(V):
        A = matrices.minor(V, block)
        if not is_compartmental(matrices.mapped(A, lambda a: -a), domain):
            for size in range(1, len(A) + 1):
                value = matrices.determinant(matrices.minor(A, range(size)))
                if broken(value):
                    raise _NotMMatrix
                domain = system.assuming(domain, value, record)
    return domain


def axioms(split: NextGeneration, branch: Branch, region: Sequence[Condition]) -> dict[str, bool]:
    """Whether A1 and A2 of van den Driessche and Watmough are proved. A3 and A4 hold by construction."""
    system = split.system
    states = split.domain.where(system.states, NONNEGATIVE).given(*region)
    rates = [rate for _, rate in branch.flows] + [branch.value(node) for node in split.new]
    leaving = [(f.source, rate) for f, rate in branch.flows if f.source in split.infected]
    return {
        "A1": all(states.holds(Condition(rate, ">=")) for rate in rates),
        "A2": not any(rate.num.subs({source or "": 0}) for source, rate in leaving),
    }
