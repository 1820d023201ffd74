"""What surrounds a statement: the names, points and values that its readings may draw on."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..._analysis.study import Study, unless_gap
from ..._claims.claim import DISEASE_FREE, ENDEMIC, Claim
from ..._claims.equalities import cells, is_numeric
from ..._notation import tree
from ..._notation.names import Vocabulary, parts, unmarked
from ..._notation.tree import Node
from . import cues
from .glossary import Glossary, key, parsed
from .statements import Outline, Statement
from .systems import Variant

_FONTS = re.compile(
    r"\\(?:math[a-z]+|boldsymbol|bm|text[a-z]*|operatorname|cal|rm|bf|left|right)(?![a-zA-Z])|[{}\s]"
)


@dataclass
class Context:
    """What the document has established so far."""

    aliases: dict[str, str] = field(default_factory=dict)  # S_1 for S
    families: dict[str, int] = field(default_factory=dict)  # which family a suffix names
    numbers: dict[str, Statement] = field(default_factory=dict)  # the author's reproduction numbers
    last_matrix: tuple[str, int] = ("", 0)  # its subject and its position


def skeleton(side: str) -> str:
    return _FONTS.sub("", side.replace(r"\Re", "R").replace(r"\ast", "*").replace(r"\star", "*"))


class Surroundings:
    def __init__(
        self,
        outline: Outline,
        glossary: Glossary,
        context: Context,
        variant: Variant,
        study: Study,
        orders: Sequence[tuple[str, ...]],
    ) -> None:
        self.outline, self.glossary, self.context = outline, glossary, context
        self.variant, self.study, self.orders, self.graph = variant, study, orders, variant.graph
        self.names = Vocabulary(
            [*self.graph.parameters, *self.graph.definitions, *variant.where], self.graph.varying
        )

    def known(self, name: str | None) -> str | None:
        try:
            return self.names.find(name) if name else None
        except ValueError:
            return None

    def node(self, side: str) -> Node | None:
        return parsed(side, self.names.names, [*self.graph.varying, "N"], comma=self.glossary.comma)

    def readable(self, sides: Sequence[str]) -> list[str]:
        """The sides that are formulas, and not ρ(FV⁻¹) or a partial derivative."""
        sides = [_determinant(side) for side in sides]
        return [
            s
            for s in sides
            if not re.search(r"\\rho\(.*(?:\^-1|[KG])|^F.{0,6}V\^-1$|^[A-Z]\^-1$", skeleton(s))
            and self.node(s)
        ]

    def coordinate(self, name: str | None) -> tuple[str, str] | None:
        """The class and the mark, if a name is a coordinate of some point."""
        if not name:
            return None
        bare, mark = unmarked(name), parts(name)[2]
        if (found := self.known(name)) in self.graph.parameters:
            return None
        if (found := self.known(bare)) in self.graph.varying:
            return found or "", mark
        stem, _, suffix = bare.rpartition("_")
        if (found := self.known(stem)) in self.graph.equations and (
            bare in self.context.aliases or suffix in ("0", "e") or mark
        ):
            return found or "", "zero" if suffix == "0" else mark or suffix
        return None

    def where(
        self, statement: Statement, sides: Sequence[str], polynomial: bool = False
    ) -> list[dict[str, object]]:
        """The abbreviations that the sides need: the likeliest set, then others if a name has several."""

        def gather(second: str) -> tuple[dict[str, object], list[str]]:
            found: dict[str, object] = dict(self.variant.where)
            twice = []
            pending = [(name, statement) for side in sides for name in (self.node(side) or tree.ZERO).symbols]
            for name, user in pending:
                if name in found or key(name) == key("R0") or len(found) > 200:
                    continue
                options = [
                    (d, side)
                    for d in self.glossary.definitions_near(name, user)
                    if not d.is_function
                    for side in self.readable(d.sides)[:1]
                ]
                if self.known(name) and not (
                    polynomial and options and "\\lambda" in options[0][1] and name in self.graph.equations
                ):
                    continue
                if (place := self.coordinate(name)) and not self.known(name):
                    found[name] = tree.sym(f"{place[0]}_zero" if place[1] == "zero" else place[0])
                elif options and not (name == "lambda" and polynomial):
                    definition, side = options[-1 if name == second else 0]
                    twice += [name] if len({side for _, side in options}) > 1 else []
                    found[name] = f"${side}$"
                    pending += [
                        (other, definition.statement) for other in (self.node(side) or tree.ZERO).symbols
                    ]
                elif parts(name)[2] and self.glossary.definitions_near(unmarked(name), user):
                    pending.append((unmarked(name), user))
            return found, twice

        first, twice = gather("")
        return [first, *(gather(name)[0] for name in twice[:3])]

    def with_own_R0(self, statement: Statement, name: str = "R0") -> list[dict[str, object]]:
        """The author's latest formula for a reproduction number, as the meaning of R0."""
        source = self.context.numbers.get(parts(name)[0] + "".join(parts(name)[1]))
        for side in self.readable(source.chain[1:])[:1] if source and source is not statement else ():
            if (node := self.node(side)) and node.symbols and key("R0") not in map(key, node.symbols):
                assert source
                return [self.where(source, [side])[0] | {"R0": f"${side}$"}]
        return []

    def points(self, statement: Statement) -> tuple[list[str], bool]:
        """The two kinds of point, the likelier first, and whether the prose right here names it."""
        outline, span = self.outline, statement.span
        lead = outline.before(span.start, 320)
        firm = cues.point_named(re.split(r"\\end\{[a-z*]+\}|\$\$|\\\]", lead)[-1])
        after = outline.text[span.end : min(span.end + 90, outline.paragraph(span.end)[1])].partition("\n")[0]
        firm = (None if span.display else cues.point_named_first(re.split(r"[.$,;]", after)[0])) or firm
        likely = firm or cues.point_named(outline.before(span.start, 6000))
        return [ENDEMIC, DISEASE_FREE] if likely == ENDEMIC else [DISEASE_FREE, ENDEMIC], firm is not None

    def claims(
        self,
        statement: Statement,
        sides: Sequence[str],
        of: str | None,
        points: Sequence[str | None],
        overs: Sequence[tuple[str, ...] | None] = (None,),
    ) -> list[Claim]:
        """One claim for each choice of point, classes, abbreviations and values."""
        text = "$" + " = ".join(sides) + "$"
        symbols = {name for side in sides for name in (self.node(side) or tree.ZERO).symbols}
        wheres = self.where(statement, sides, of == "charpoly")
        uses_R0 = any(key(n) == key("R0") for n in symbols) or any("R" in str(f) for f in wheres[0].values())
        if uses_R0 or (of or "").startswith("sensitivity"):
            wheres += [wheres[0] | own for own in self.with_own_R0(statement)]
        last = self.node(sides[-1]) or tree.ZERO
        value_sets: list[dict[str, Fraction] | None] = [None]
        if not last.symbols and any(cell != tree.ZERO for cell in cells(last)):
            value_sets = [*([] if is_numeric(last) else [None]), *self.value_sets(statement.start)] or [None]
        return [
            Claim(
                of=of,
                equals=text if of else None,
                holds=None if of else text,
                at=at,
                over=over,
                where=where,
                values=values,
                family=family,
                partial=True,
                decimal_comma=self.glossary.comma,
            )
            for at in points
            for family in self.families(at, symbols)
            for over in overs
            for where in wheres
            for values in value_sets
        ][:60]

    def value_sets(self, position: int, table: int | None = None) -> list[dict[str, Fraction]]:
        sets = self.glossary.value_sets(self.graph.parameters, position, table)
        return [*sets, *([{}] if self.graph.values else [])]

    def families(self, at: str | None, symbols: set[str]) -> list[int | None]:
        found = unless_gap(self.study.endemic) if at == ENDEMIC else None
        if not found or len(found.families) < 2:
            return [None]
        marks = {
            place[1] for name in symbols if (place := self.coordinate(name))
        } & self.context.families.keys()
        return [self.context.families[marks.pop()]] if marks else [*reversed(range(len(found.families)))]


def _determinant(side: str) -> str:
    """\\det of a matrix, or an array between bars, as a vmatrix."""
    found = re.fullmatch(
        r"(?:\\det\s*|\\left\s*\|\s*)(?:\\left\s*[(\[]\s*)?\\begin\{[a-z]*(?:matrix\}|"
        r"array\}\s*\{[^{}]*\})(.*)\\end\{\w+\}\s*(?:\\right\s*[)\]|])?",
        side,
        re.DOTALL,
    )
    return rf"\begin{{vmatrix}}{found[1]}\end{{vmatrix}}" if found else side
