"""What a document says of its symbols: abbreviations, ranges and values, in formulas, prose and tables."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from ..._algebra.conditions import Interval
from ..._base.errors import InputError
from ..._notation.names import GREEK, LETTER_NAMES, Vocabulary, normalised, parts
from ..._notation.reading import read, read_number
from ..._notation.tree import Node
from . import cues
from .statements import Outline, Statement

_ARGUMENTS = re.compile(r"\s*(?:\\left)?\(\s*((?:\\?[a-zA-Z]+[_^{}\w*]*\s*,?\s*)+)(?:\\right)?\)\Z")
_ROW_NOISE = re.compile(
    r"\\(?:hline|[a-z]*rule|cline\{[^}]*\}|centering|endhead|endfirsthead|endfoot)|"
    r"\\begin\{[a-z*]+\}(?:\[[^\]]*\])?(?:\{(?:[^{}]|\{[^{}]*\})*\})*"
)
_TABULAR = re.compile(r"\\begin\{(tabular[xy*]?|longtable)\}.*?(?:\\end\{\1\}|\Z)", re.DOTALL)
_BARE = re.compile(
    r"(?<![\w\\])([a-zA-Zα-ωΑ-Ω](?:_?\d|_[a-zA-Z]+)?)\s*=\s*(\d+(?:[.,]\d+)?(?:[eE]-?\d+)?)(?![\d/^]|"
    r"\s*[×x*/])"
)
Key = tuple[str, str, str]


def key(name: str) -> Key:
    base, subscripts, mark = parts(name)
    return base, "".join(subscripts), mark


@lru_cache(maxsize=20_000)
def name_of(side: str) -> str | None:
    """The name, if a side is one symbol, with or without (t)."""
    side = re.sub(r"\s*(?:\\left)?\(\s*t\s*(?:\\right)?\)\Z", "", side)
    node = parsed(side) if len(side) < 80 else None
    return node.text if node and node.op == "sym" else None


def parsed(
    side: str,
    known: Iterable[str] = (),
    varying: Iterable[str] = (),
    functions: Iterable[str] = (),
    comma: bool | None = None,
) -> Node | None:
    vocabulary = Vocabulary(known, varying, is_open=True)
    vocabulary.functions, vocabulary.decimal_comma = set(functions), comma
    try:
        return read(side, vocabulary, latex=True)
    except InputError:
        return None


@dataclass(frozen=True)
class Definition:
    name: str
    statement: Statement
    sides: list[str]
    is_function: bool = False


@dataclass(frozen=True)
class Value:
    name: str
    value: Fraction | None  # None where one is given that cannot be read, such as a range
    position: int
    table: tuple[int, int] | None = None  # the table, and the column


@dataclass(frozen=True)
class IndexCell:
    """A cell of a table of sensitivity indices."""

    name: str
    formula: str
    position: int
    table: int
    about: str  # the caption and the heading


class Glossary:
    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        commas, points = (
            len(re.findall(rf"(?<![\d.,(])0{mark}\d*[1-9]", outline.text)) for mark in (r"(?:,|\{,\})", r"\.")
        )
        self.comma = None if commas == points else commas > points
        self.definitions: dict[Key, list[Definition]] = defaultdict(list)
        self.values: dict[Key, list[Value]] = defaultdict(list)
        self.ranges: dict[Key, Interval] = {}
        self.indices: list[IndexCell] = []
        self.used: set[Statement] = set()  # those that define, and so claim nothing
        for statement in outline.statements:
            self._note(statement)
        for span in outline.spans:
            self._bare_values(outline.lead[span], span.start - len(outline.lead[span]))
        for number, rows in enumerate(_tables(outline)):
            self._table(number, rows)
        for listed in self.values.values():
            listed.sort(key=lambda value: value.position)
        self.functions = {d.name for listed in self.definitions.values() for d in listed if d.is_function}

    def number(self, text: str) -> Fraction | None:
        try:
            return read_number(text, self.comma) if len(text) < 80 and re.search(r"\d", text) else None
        except InputError:
            return None

    def _note(self, statement: Statement) -> None:
        sides, signs = statement.sides, statement.signs
        if signs == ["in"] and (
            ends := re.fullmatch(r"(?:\\left)?[\[(\]]\s*(\d+)\s*[,;]\s*(\d+)\s*(?:\\right)?[\])\[]", sides[1])
        ):
            self._range(sides[0], ends[1], ends[2])
        elif len(signs) == 2 and all(sign.startswith("<") for sign in signs):
            self._range(sides[1], sides[0], sides[2])
        chain = statement.chain
        if len(chain) < 2:
            return
        call = None if name_of(chain[0]) else _ARGUMENTS.search(chain[0])
        name = name_of(chain[0][: call.start()] if call else chain[0])
        if name is None and (name := name_of(chain[-1])):
            chain, call = chain[::-1], None
        if name is None:
            return
        numbers = [
            self.number(f"${re.sub(r'(?i)[ ]*[a-z]{3,}[^}]*$', '', side) if side[:1].isdigit() else side}$")
            for side in chain[1:]
        ]
        if any(number is not None for number in numbers) and not call:
            names = [name, *filter(None, map(name_of, chain[1:]))]
            for other in names:
                self.values[key(other)] += [
                    Value(other, x, statement.start) for x in numbers if x is not None
                ]
            chain = [side for side, x in zip(chain, [None, *numbers], strict=True) if x is None]
        if len(chain) > 1:
            self.definitions[key(name)].append(Definition(name, statement, chain[1:], bool(call)))

    def _range(self, side: str, low: str, high: str) -> None:
        ends = self.number(f"${low}$"), self.number(f"${high}$")
        if ends[0] is not None and ends[1] is not None and 0 <= ends[0] < ends[1]:
            for name in filter(None, map(name_of, re.split(r",(?![^{]*\})", side))):
                self.ranges.setdefault(key(name), Interval(ends[0], ends[1]))

    def _bare_values(self, prose: str, offset: int) -> None:
        for found in _BARE.finditer(prose):
            if (name := _cell_name(found[1])) and (value := self.number(found[2])) is not None:
                self.values[key(name)].append(Value(name, value, offset + found.start()))

    def _table(self, number: int, rows: list[tuple[int, list[str]]]) -> None:
        heads: list[str] = []
        caption = self.outline.before(rows[0][0], 400)
        caption = (
            caption[
                max(caption.lower().rfind(word) for word in ("\\caption", "tabel", "table ", "tabla", "\0")) :
            ][:200]
            if re.search(r"(?i)\\caption|tabel|table |tabla", caption)
            else ""
        )
        for position, cells in rows:
            column = next((i for i, cell in enumerate(cells) if _cell_name(cell)), None)
            if column is None or not any(re.search(r"[\d$]", cell) for cell in cells[column + 1 :]):
                heads = (
                    cells
                    if sum(bool(re.search(r"[^\W\d]{3}", cell)) for cell in cells) > 1 or not heads
                    else heads
                )
                continue
            name = _cell_name(cells[column]) or ""
            for j in range(column + 1, len(cells)):
                head, cell = heads[j] if j < len(heads) else "", cells[j]
                if other := _cell_name(cell):
                    name = (
                        other if j < len(heads) and heads[j] == heads[column] else name
                    )  # two lists side by side
                    continue
                about = f"{caption} {head}"
                only = (
                    cues.SENSITIVITY.search(caption)
                    and not any(map(cues.SENSITIVITY.search, heads))
                    and j == len(cells) - 1
                )
                if cues.SENSITIVITY.search(head) or re.search(r"(?i)[ií]nd[ei][xck]|\\Upsilon", head) or only:
                    if cell and "=" not in cell and not cues.NOT_AN_INDEX.search(about):
                        self.indices.append(IndexCell(name, cell, position, number, about))
                elif (value := self.number(_without_unit(cell))) is not None and not re.fullmatch(
                    r"\\?[\[(]\d+\\?[\])]|[\d.,]+\s*[-–]+\s*[\d.,]+", cell.strip("$")
                ):
                    self.values[key(name)].append(Value(name, value, position, (number, j - column)))
                elif cues.VALUE.search(head) and cell:
                    self.values[key(name)].append(Value(name, None, position, (number, j - column)))

    def definitions_near(self, name: str, statement: Statement) -> list[Definition]:
        """The definition before a statement and the one after, the likelier first."""
        listed = self.definitions.get(key(name)) or self.definitions.get(_twin(name), [])
        i = bisect_right(listed, statement.index, key=lambda d: d.statement.index)
        before, after = (
            [d for d in listed[max(i - 2, 0) : i] if d.statement is not statement][-1:],
            listed[i : i + 1],
        )
        soon = (
            after
            and after[0].statement.section == statement.section
            and after[0].statement.index - statement.index < 40
        )
        explained = soon and cues.WHERE.search(
            self.outline.text[statement.end : min(after[0].statement.start, statement.end + 3000)]
        )
        just = before and statement.index - before[0].statement.index < 3
        return after + before if explained and not just else before + after

    def values_of(self, name: str) -> list[Value]:
        return self.values.get(key(name)) or self.values.get(_twin(name), [])

    def value_sets(
        self, names: Iterable[str], position: int, table: int | None = None
    ) -> list[dict[str, Fraction]]:
        """Each plausible set of values for a number stated at a position."""
        start, end = self.outline.paragraph(position)
        known = {}
        for name in names:
            listed = self.values_of(name)
            i = bisect_right(listed, end, key=lambda v: v.position)
            known[name] = listed[max(i - 12, 0) : i + 6]

        def latest(limit: int, keep: object = None) -> dict[str, Value]:
            chosen = {}
            for name, listed in known.items():
                fit = [
                    v
                    for v in listed
                    if keep is None
                    or v.table == keep
                    or (keep == "here" and (v.table or start <= v.position))
                ]
                if fit:
                    first_column = [
                        v
                        for v in fit
                        if not v.table
                        or v.table[1] == min(w.table[1] for w in fit if w.table and w.table[0] == v.table[0])
                    ]
                    chosen[name] = next(
                        (v for v in reversed(first_column) if v.position <= limit), first_column[0]
                    )
            return chosen

        columns = sorted(
            {
                v.table: abs(v.position - position) for listed in known.values() for v in listed if v.table
            }.items(),
            key=lambda e: (e[0][0] != table, e[1]),
        )
        tables = [latest(end) | latest(end, column) for column, _ in columns[:4]]
        sets = [latest(position), latest(end), latest(end) | latest(end, "here"), *tables]
        sets = tables[:1] + sets if table is not None else sets
        # Several values in one paragraph, as in "for β = 0.1 and β = 0.2", or 1/14 = 0.07.
        nearby = [
            (name, v)
            for name, listed in known.items()
            for v in listed
            if not v.table and start - 1500 <= v.position <= end
        ]
        sets += [sets[0] | {name: v} for name, v in nearby][:12]
        exact = [{name: v.value for name, v in chosen.items() if v.value is not None} for chosen in sets]
        return [
            dict(items) for items in dict.fromkeys(tuple(sorted(values.items())) for values in exact) if items
        ]


def _twin(name: str) -> Key:
    base, subscripts, mark = key(name)
    twin = base.removeprefix("var") if base.startswith("var") else f"var{base}"
    return (twin if twin in GREEK else base), subscripts, mark


def _without_unit(cell: str) -> str:
    found = re.match(
        r"\s*(\$[^$]+\$|[-+]?\d[\d.,/]*(?:\s*[x×*]\s*10\^?\S+|[eE][-+]?\d+)?%?)(?:\s+[^\W\d]|"
        r"\s*/\s*[^\W\d]|\s*$|\s*\\?[\[(]|\s*\\cite)",
        normalised(cell),
    )
    return found[1] if found else cell


def _cell_name(cell: str) -> str | None:
    bare = cell.strip("* ")
    if found := re.fullmatch(r"\$([^$]+)\$|\\\((.+)\\\)", bare):
        return name_of((found[1] or found[2]).strip())
    if re.fullmatch(r"[^\W\d](?:_?[\d₀-₉]+|_\w+)?", bare) or bare in GREEK:
        return (
            name_of(re.sub(r"_(\w+)", r"_{\1}", normalised(f"\\{bare}" if bare in GREEK else bare)))
            if bare[0].isascii() or bare[0] in LETTER_NAMES or bare[0] == "µ"
            else None
        )
    return None


def _tables(outline: Outline) -> Iterator[list[tuple[int, list[str]]]]:
    """Each table as rows of a position and cells: LaTeX's, Markdown's, and lines with tabs."""
    text = outline.text
    for table in _TABULAR.finditer(text):
        rows = []
        for row in re.finditer(r"[^\0]+", table[0].replace("\\\\", "\0\0")):
            cleaned = _ROW_NOISE.sub(lambda m: " " * len(m[0]), row[0])
            cells = [
                re.sub(r"\\text(?:bf|it)\{([^{}]*)\}|^\[\w+\]", r"\1", cell.strip()).strip()
                for cell in re.split(r"(?<!\\)&", cleaned.partition("\\end{")[0])
            ]
            rows += (
                [(table.start() + row.start() + len(cleaned.partition("&")[0]), cells)]
                if len(cells) > 1
                else []
            )
        yield from [rows] if rows else []
    for block in (
        () if outline.source.is_tex else re.finditer(r"(?:^[^\n]*(?:\t|\|)[^\n]*\n?)+", text, re.MULTILINE)
    ):
        lines = re.finditer(r"[^\n]+", block[0])
        yield [
            (
                block.start() + m.start(),
                [c.strip() for c in re.split(r"\t" if "\t" in m[0] else r"(?<!\\)\|", m[0].strip(" |"))],
            )
            for m in lines
        ]
