"""One edit to the printed system that would mend several findings at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..._base.clock import remaining, time_limit
from ..._base.errors import CompartmentalError
from ..._claims.checker import Checker
from ..._claims.claim import PROVED, THRESHOLD, Claim, Finding
from ..._model.declaration import declare
from ..._model.graph import FlowGraph
from ..._model.terms import signed_terms
from ..._notation import tree
from ..._notation.printing import pretty
from ..._notation.tree import Node


def suspects(finding: Finding, graph: FlowGraph) -> set[str]:
    """The symbols in which a formula and the system differ."""
    if finding.unknown:
        return {finding.unknown}
    if not (finding.read_as and finding.correct):
        return set()
    counts = [
        Counter(n.text for n in side.walk() if n.op == "sym") for side in (finding.read_as, finding.correct)
    ]
    changed = {name for name in counts[0] | counts[1] if counts[0][name] != counts[1][name]}
    return (changed or set(counts[0])) & graph.parameters.keys()


def _edits(graph: FlowGraph, symbol: str) -> Iterator[tuple[str, Node, str]]:
    mark = tree.sym(symbol)
    for name, equation in graph.equations.items():
        loss = tree.mul([mark, tree.sym(name)])
        yield (
            name,
            tree.add([equation, tree.neg(loss)]),
            f"subtracting {pretty(loss)} in the equation for {name}",
        )
    for name, equation in graph.equations.items():
        terms = signed_terms(equation, graph.varying, graph.definitions)
        for i, term in enumerate(terms):
            others = [*terms[:i], *terms[i + 1 :]]
            if symbol in term.symbols:
                yield name, tree.add(others), f"removing {pretty(term)} from the equation for {name}"
                yield (
                    name,
                    tree.add([*others, tree.neg(term)]),
                    f"changing the sign of {pretty(term)} in the equation for {name}",
                )
                if any(part.op == "add" and symbol in part.symbols for part in term.walk()):
                    yield (
                        name,
                        tree.add([*others, term.replacing({symbol: tree.neg(mark)})]),
                        f"changing the sign of {pretty(mark)} in the term {pretty(term)} of the "
                        f"equation for {name}",
                    )
            for old in (s for s in term.symbols if s in graph.parameters and s != symbol):
                yield (
                    name,
                    tree.add([*others, term.replacing({old: mark})]),
                    f"writing {pretty(mark)} for {pretty(tree.sym(old))} in the term {pretty(term)} "
                    f"of the equation for {name}",
                )
        for other in (n for n in graph.equations if n != name):
            gain = tree.mul([mark, tree.sym(other)])
            yield name, tree.add([equation, gain]), f"adding {pretty(gain)} in the equation for {name}"


def one_edit(
    graph: FlowGraph, failed: Sequence[tuple[Claim, Finding]], held: Sequence[Claim]
) -> tuple[str, list[int]] | None:
    """The edit in words, and which of the failed claims it mends. It must break none that held."""
    blamed = [suspects(finding, graph) for _, finding in failed]
    shared = [
        symbol
        for symbol, count in Counter(s for names in blamed for s in sorted(names)).most_common(3)
        if count > 1
    ]
    tables = {
        "definitions": graph.definitions,
        "parameters": {name: vars(p) for name, p in graph.parameters.items()},
    }
    with time_limit(1):
        for symbol in shared:
            aimed = [i for i, names in enumerate(blamed) if symbol in names]
            for name, equation, words in _edits(graph, symbol):
                if remaining() <= 0:
                    return None
                with suppress(CompartmentalError):
                    checker = Checker(declare(tables | {"equations": graph.equations | {name: equation}}))

                    def holds(claim: Claim, checker: Checker = checker) -> bool:
                        return checker.check(claim, explain=False).verdict in (PROVED, THRESHOLD)

                    if any(holds(failed[i][0]) for i in aimed[: len(aimed) - 1][:2]):
                        mended = [i for i, (claim, _) in enumerate(failed) if holds(claim)]
                        if len(mended) > 1 and all(map(holds, held[:12])):
                            return words, mended
    return None
