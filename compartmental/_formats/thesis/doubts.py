"""Reasons not to accuse an author, although every reading that was tried has failed."""

from __future__ import annotations

import re

from ..._claims.claim import Claim, Finding
from ..._model.graph import FlowGraph
from ..._notation.names import Vocabulary
from .context import skeleton
from .glossary import name_of
from .statements import Outline, Statement
from .systems import Found

_NAME = r"(?:\\[a-zA-Z]+|[a-zA-Z])(?:_\{[^{}]*\}|_\w)?"
_APPLIED = re.compile(rf"({_NAME})\s*(?:\\left)?\(\s*([A-Z](?:_\{{\w+\}}|_\w)?)\s*(?:\\right)?\)")
_CONTROLLED = re.compile(r"R(?:_0\^\\?[a-zA-Z]|_0?(\\[a-z]+|[a-z]))(?=[a-z]*(?:\([^()]*\))?[=<>])")
_NEAR = 1500


def doubt(
    outline: Outline, statement: Statement, system: Found, graph: FlowGraph, claim: Claim, finding: Finding
) -> str | None:
    for equation in system.statements.values():
        for applied in _APPLIED.finditer(equation.chain[-1]):
            if (name := name_of(applied[1])) and Vocabulary(graph.parameters).find(name):
                return (
                    f"it fails if {name} is a constant, but the system may mean a function of {applied[2]}."
                )
    if claim.of == "R0" and finding.read_as and finding.correct:
        near = skeleton(outline.text[max(statement.start - _NEAR, 0) : statement.end + _NEAR])
        classes = Vocabulary(graph.compartments)
        others = [m for m in _CONTROLLED.finditer(near) if not (m[1] and classes.find(f"R_{m[1]}"))]
        written, needed = set(finding.read_as.symbols), set(finding.correct.symbols)
        if others and skeleton(statement.sides[0]) == "R_0" and (not written or written < needed):
            return (
                "it is not the reproduction number of the whole system, but the text has a second one, "
                "so this may be the number without control."
            )
    return None
