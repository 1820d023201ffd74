"""Any file that holds claims, checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from .._base import limits
from .._base.errors import InputError
from .._claims.checker import Checker
from .._claims.claim import Finding
from .._model.graph import FlowGraph
from .claims_file import ClaimsFile, read_claims
from .model_file import DOCUMENTS, SBML, load_graph


@dataclass(frozen=True)
class Checked:
    findings: list[Finding]
    remarks: list[str] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)  # the other files that were read


def model_of(listed: ClaimsFile, path: Path) -> FlowGraph:
    if listed.model is None or not listed.model.is_file():
        problem = (
            "it names no model." if listed.model is None else f"its model, {listed.model}, is not there."
        )
        remedy = 'Write model = "model.toml" at the top, relative to this file, or give --model.'
        raise InputError(problem, remedy, file=str(path), line=listed.model_line)
    return load_graph(listed.model)


def check_file(
    path: Path,
    graph: FlowGraph | None = None,
    seconds: float = limits.CLAIM_SECONDS,
    values: Mapping[str, Fraction] | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Checked:
    if path.suffix.lower() in DOCUMENTS and not path.name.lower().endswith(".toml.txt"):
        from .thesis import check_document

        return Checked(*check_document(path, graph, seconds, progress))
    if path.suffix.lower() in (*SBML, ".pdf", ".doc"):
        raise InputError(
            "this file holds no claims that can be read.",
            'Give a claims file or a .tex, .md or .docx document; or add --claim "…" to a model.',
            file=str(path),
        )
    listed = read_claims(path)
    graph = graph or model_of(listed, path).with_values(values or {})
    checker, findings = Checker(graph, seconds), []
    for claim in listed.claims:
        progress(claim.claim.label if isinstance(claim, Finding) else claim.label)
        findings.append(claim if isinstance(claim, Finding) else checker.check(claim))
    return Checked(
        findings,
        [f"{graph.file}: warning: {w}" for w in graph.warnings],
        [listed.model] if listed.model else [],
    )
