"""The systems of differential equations in a document, each as one or more plausible models."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ..._base.errors import InputError
from ..._model.declaration import declare
from ..._model.graph import FlowGraph
from ..._notation import tree
from ..._notation.names import Vocabulary, parts
from ..._notation.reading import read
from ..._notation.tree import Node
from .glossary import Definition, Glossary, key, name_of, parsed
from .statements import Outline, Statement

_T = r"(?:\s*(?:\\left)?\(\s*t\s*(?:\\right)?\))?"
_D = r"(?:d|\\partial)"
_DERIVATIVE = re.compile(
    rf"\\[dt]?frac\s*\{{\s*{_D}\s*(?P<a>.+?){_T}\s*\}}\s*\{{\s*{_D}\s*(?:t|\\tau)\s*\}}{_T}|"
    rf"\\[dt]?frac\s*\{{?\s*d\s*\}}?\s*\{{\s*d\s*t\s*\}}\s*(?P<b>.+?){_T}"
    rf"|d\s*(?P<c>.+?){_T}\s*/\s*d\s*t|(?P<d>.+?)\s*(?:'|\^\s*\{{?\s*\\prime\s*\}}?)(?P<e>"
    rf"\s*_.+?)?{_T}|\{{?\\(?:dot|overset\{{(?:\.|\\cdot)\}})\s*(?P<f>.+?){_T}",
)
FRACTIONAL = re.compile(
    r"D\s*(?:_\s*(?:\{[^{}]*\}|\w))?\s*\^\s*\{?\s*(?:\\[a-z]+|q)|d\s*\^\s*\{?\s*(?:\\[a-z]+|q)"
)


def derivative_of(side: str) -> str | None:
    found = _DERIVATIVE.fullmatch(side)
    if not found:
        return None
    text = "".join(group for group in found.groups() if group).strip()
    text = (
        re.sub(r"^\{\s*([^{}]+?)\s*\}\}?", r"\1", text) if not text.startswith("{{") and found["f"] else text
    )
    return text if re.fullmatch(r"[A-Z][A-Za-z]{1,2}", text) else name_of(text)


@dataclass(frozen=True, eq=False)
class Variant:
    """One way to take a system, and what to say of it."""

    graph: FlowGraph
    note: str = ""
    where: dict[str, Node] = field(default_factory=dict)


@dataclass(eq=False)
class Found:
    """Consecutive equations for distinct classes."""

    statements: dict[str, Statement]
    variants: list[Variant] = field(default_factory=list)
    error: InputError | None = None
    orders: list[tuple[str, ...]] = field(default_factory=list)  # of its reduced copies

    @property
    def first(self) -> Statement:
        return next(iter(self.statements.values()))

    @property
    def last(self) -> Statement:
        return list(self.statements.values())[-1]


def groups(outline: Outline) -> Iterator[Found]:
    current: dict[str, Statement] = {}
    for statement in outline.statements:
        name = derivative_of(statement.sides[0]) if len(statement.chain) > 1 else None
        if name is None or (
            statement.chain[-1] == "0" and not statement.span.display and len(statement.chain) == 2
        ):
            continue
        last = list(current.values())[-1] if current else None
        if (
            not last
            or name in current
            or (last.span != statement.span and not _continues(current, name, statement, outline.text))
        ):
            yield from [Found(current)] if current else []
            current = {}
        current[name] = statement
    yield from [Found(current)] if current else []


def _continues(current: dict[str, Statement], name: str, statement: Statement, text: str) -> bool:
    """Whether an equation in a display of its own belongs to those before it."""
    last, spans = list(current.values())[-1], {s.span for s in current.values()}
    gap = text[last.span.end : statement.span.start]
    wordy = len(re.findall(r"(?<![\\\w{])[^\W\d]{2,}", gap)) > 1
    if (
        len(gap) > 1500
        or statement.section != last.section
        or (len(current) > 1 and len(spans) == 1 and wordy)
    ):
        return False
    if any(parts(n)[0] in ("N", "n") for n in (name, *current)) and wordy:
        return False  # the total's equation is a consequence

    def symbols(s: Statement) -> set[str]:
        return set((parsed(s.chain[-1], (), [*current, name, "N"]) or tree.ZERO).symbols)

    return (
        not wordy
        or bool(symbols(statement) & current.keys())
        or any(name in symbols(s) for s in current.values())
    )


def build(found: Found, outline: Outline, glossary: Glossary) -> None:
    """Fill in the variants, or the error."""
    file, line = outline.source.place(found.first.start)
    try:
        found.variants = list(_variants(found, outline, glossary, file))
    except InputError as error:
        error.file, error.line = file, error.line or line
        found.error = error


def _variants(found: Found, outline: Outline, glossary: Glossary, file: str) -> Iterator[Variant]:
    classes = list(found.statements)
    timed = {
        n
        for s in found.statements.values()
        for m in re.findall(r"(\\?[a-zA-Z]+(?:_\{[^{}]*\}|_\w)?)\s*\(t\)", s.chain[-1])
        for n in [name_of(m) or name_of(m[-1])]
        if n
    }
    vocabulary = Vocabulary(
        (),
        [*classes, *(n for n in timed if key(n) in glossary.definitions or parts(n)[0] == "N")],
        is_open=True,
    )
    vocabulary.functions, vocabulary.decimal_comma = glossary.functions - set(classes), glossary.comma
    equations = {}
    for name, statement in found.statements.items():
        try:
            equations[name] = read(statement.chain[-1], vocabulary, latex=True)
        except InputError as error:
            error.line = outline.source.place(statement.start)[1]
            raise
        if any(
            n.op == "mul"
            and any(
                a.text in ("f", "g", "F")
                and b.op == "sym"
                and b.text in classes
                and f"{a.text}(" in statement.chain[-1]
                for a, b in zip(n.args, n.args[1:], strict=False)
            )
            for n in equations[name].walk()
        ):
            raise InputError(
                "a rate is a function that the document does not define.", "Give the model with --model."
            )
    definitions: dict[str, Node] = {}
    pending = [name for formula in equations.values() for name in formula.symbols]
    for name in pending:
        if (
            name not in classes
            and name not in definitions
            and (meaning := _definition(name, found, vocabulary, glossary, definitions))
        ):
            definitions[name] = meaning
            pending += meaning.symbols
    parameters = {}
    for name in dict.fromkeys(n for n in pending if n not in classes and n not in definitions and n != "t"):
        parameters[name] = {"range": glossary.ranges[key(name)]} if key(name) in glossary.ranges else {}
    tables = {"equations": equations, "definitions": definitions, "parameters": parameters}

    def model(**changes: object) -> FlowGraph:
        return replace(
            declare(tables | changes, file), included=tuple(map(str, outline.source.files)), warnings=()
        )

    sums = {n: f for n, f in definitions.items() if f.op == "add" and all(a.text in classes for a in f.args)}
    whole = tree.add(map(tree.sym, classes))
    if "N" in parameters and "N" in timed:
        sums = {"N": whole}
        del parameters["N"]
        definitions |= sums
    yield Variant(model())
    if "N" in parameters:
        with suppress(InputError):
            yield Variant(
                model(
                    definitions=definitions | {"N": whole},
                    parameters={n: p for n, p in parameters.items() if n != "N"},
                ),
                "N is read as the sum of the classes.",
            )
    others = {name: formula for name, formula in definitions.items() if name not in sums}
    if sums:
        yield Variant(
            model(definitions=others, parameters=parameters | {name: {} for name in sums}),
            f"{', '.join(sums)} is read as a constant.",
        )
    totals = list(sums) or ["N"] * ("N" in parameters)
    if len(totals) == 1 and all(v.value == 1 for v in glossary.values_of(totals[0])):
        one = {totals[0]: tree.ONE}
        changed = {
            "equations": {n: f.replacing(one) for n, f in equations.items()},
            "definitions": {n: f.replacing(one) for n, f in others.items()},
        }
        yield Variant(
            model(**changed, parameters={n: p for n, p in parameters.items() if n not in one}),
            f"The total population {totals[0]} is read as 1.",
            one,
        )


def _definition(
    name: str, found: Found, vocabulary: Vocabulary, glossary: Glossary, defined: dict[str, Node]
) -> Node | None:
    """A function of the state may be defined anywhere; an abbreviation only beside the system."""
    classes = set(found.statements)

    def distance(definition: Definition) -> tuple[bool, int]:
        index = definition.statement.index
        return definition.statement.section != found.first.section, max(
            index - found.last.index, 2 * (found.first.index - index)
        )

    listed = glossary.definitions.get(key(name), [])
    i = bisect_right(listed, found.first.index, key=lambda d: d.statement.index)
    options = []
    for definition in sorted(listed[max(i - 4, 0) : i + 4], key=distance):
        for side in definition.sides:
            varying = [*vocabulary.varying, *(n for n in vocabulary.names if key(n) in glossary.definitions)]
            node = parsed(side, vocabulary.names, varying, vocabulary.functions, glossary.comma)
            if node is None or any(
                n.op in ("tuple", "matrix", "pm", "rel")
                for n in node.rewritten(lambda n: tree.ONE if n.op == "cases" else None).walk()
            ):
                continue
            symbols = set(node.symbols)
            if name in symbols or any(
                parts(s)[2] in ("star", "starstar", "zero") or key(s) == key("R0") for s in symbols - classes
            ):
                continue
            if any(name in defined[s].symbols for s in symbols & defined.keys()):
                continue
            is_sum = node.op == "add" and all(a.op == "sym" and a.text[0].isupper() for a in node.args)
            if symbols & classes and not (is_sum and symbols - classes):
                options.append((False, node, definition))
            elif not is_sum and distance(definition) < (False, 10) and symbols:
                options.append((True, node, definition))
    if not options:
        return None
    _, node, definition = min(options, key=lambda option: option[0])
    glossary.used.add(definition.statement)
    return node.rewritten(lambda n: tree.sym(vocabulary.resolve(n.text)) if n.op == "sym" else None)


def with_document_values(graph: FlowGraph, found: Found, outline: Outline, glossary: Glossary) -> FlowGraph:
    """The model with the first values and initial sizes that the document gives after it."""
    values: dict[str, Fraction] = {}
    for name, parameter in graph.parameters.items():
        listed = [
            v for v in glossary.values_of(name) if v.value is not None and parameter.range.holds(v.value)
        ]
        if chosen := min(
            listed,
            key=lambda v: (not v.table, v.position < found.first.start, abs(v.position - found.first.start)),
            default=None,
        ):
            values[name] = chosen.value or Fraction(0)
    for statement in reversed(outline.statements[found.last.index :]):
        start = re.fullmatch(r"(.+?)\s*(?:\\left)?\(\s*0\s*(?:\\right)?\)", statement.sides[0])
        started = start and Vocabulary(graph.compartments).find(name_of(start[1]) or "?")
        if (
            started
            and len(statement.chain) > 1
            and (size := glossary.number(f"${statement.chain[-1]}$")) is not None
            and size >= 0
        ):
            values[started] = size
    return graph.with_values(values)
