"""What a statement may be claiming about a model: every plausible reading, as an ordinary claim."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from ..._analysis.linearisation import reduced_classes
from ..._analysis.study import unless_gap
from ..._claims.claim import DISEASE_FREE, ENDEMIC, Claim
from ..._claims.equalities import is_numeric
from ..._notation import tree
from ..._notation.latex_scanner import group_end
from ..._notation.names import parts, unmarked
from ..._notation.printing import pretty
from . import cues
from .context import Surroundings, skeleton
from .glossary import key, name_of
from .statements import Statement
from .systems import derivative_of

_J = r"(?:J|Df|Jf)(?![a-eg-z])[^=]*?"
_MATRICES = {
    "F": r"D?F(?:\(.*\)|_0)?", "V": r"D?V(?:\(.*\)|_0)?", "V.inverse": r"V\^-1",
    "K": r"F(?:\\cdot|\\times)?V\^-1|K|G|NGM", "compound": rf"{_J}\^\[2\].*", "jacobian": _J,
}  # fmt: skip
_SCALARS = {
    "compound.det": rf"\\?[dD]et\(?{_J}\^\[2\].*",
    "jacobian.det": rf"\\?[dD]et\(?{_J}|\|{_J}\|",
    "jacobian.trace": rf"\\?(?:[tT]r|[tT]race|[tT]raza)\(?{_J}",
}
_LABELS = {
    "K": "FV⁻¹", "V.inverse": "V⁻¹", "jacobian": "the Jacobian", "compound": "the second compound",
    "jacobian.det": "det J", "jacobian.trace": "tr J", "compound.det": "det J^[2]",
}  # fmt: skip
_PARTIAL = re.compile(r"\\[dt]?frac\\partial(R.*?)\\partial(.+?)(?:\\cdot|\\times|\*)?\\[dt]?frac\2\1")
_POLYNOMIAL = re.compile(
    r"(?:[a-zA-Z]|\\chi)(?:_\w+)?\((?:\\lambda|x|s)\)|\\det[(|].*\\lambda.*|\|.*\\lambda.*\|"
)


@dataclass(frozen=True)
class Sense:
    """What a statement is taken to say. A tentative one may be proved, but is never refuted."""

    label: str
    claims: list[Claim]
    tentative: bool = False
    mark: str = ""  # the suffix that names its point, as in S_2


class Interpreter(Surroundings):
    def sense(self, statement: Statement) -> Sense | None:
        chain, directive = statement.chain, statement.directive
        rest = self.readable(chain[1:])
        if "of" in directive:
            sides = rest or self.readable(chain)
            return (
                Sense(directive["of"], self.claims(statement, sides, directive["of"], [directive.get("at")]))
                if sides
                else None
            )
        for reader in (
            self.point,
            self.rate,
            self.index,
            self.matrix,
            self.polynomial,
            self.named,
            self.identity,
        ):
            if sense := reader(statement, rest):
                wanted = directive.get("at")
                return (
                    replace(sense, claims=[c for c in sense.claims if c.at == wanted] or sense.claims)
                    if wanted
                    else sense
                )
        return None

    def rate(self, statement: Statement, rest: list[str]) -> Sense | None:
        name = derivative_of(statement.sides[0])
        if not name or not rest or (rest == ["0"] and self.known(name) in self.graph.equations):
            return None
        found = self.claims(statement, rest, f"rate.{name}", [None])
        if self.known(name) in self.graph.varying:
            # A lone equation for one class may be a linearisation, and "= 0" a hypothesis.
            return Sense(f"d{name}/dt", found, self.known(name) in self.graph.equations or rest == ["0"])
        totals = [d for d in self.glossary.definitions_near(name, statement) if self.readable(d.sides)]
        if not totals:
            return None
        total = self.readable(totals[0].sides)[0]
        is_sum = all(
            a.text in self.graph.equations for a in (self.node(total) or tree.ZERO).args or [tree.ZERO]
        )
        found = [
            replace(c, where={**c.where, **self.where(statement, [total])[0], name: f"${total}$"})
            for c in found
        ]
        return Sense(f"d{name}/dt", found, tentative=not is_sum or bool(self.known(name)) or rest == ["0"])

    def point(self, statement: Statement, rest: list[str]) -> Sense | None:
        """E₀ = (…), (S*, I*) = (…), or E₀(…)."""
        tuples = []
        for side in statement.chain:
            start = re.match(r"(?:[^(){}]|\{(?:[^{}]|\{[^{}]*\})*\})*?(?=(?:\\left\s*)?\()", side)
            head, body = (side[: start.end()].strip(), side[start.end() :]) if start else ("", side)
            node = self.node(body) if start and body.endswith(")") and (not head or name_of(head)) else None
            if (
                node
                and node.op == "tuple"
                and head not in ("f", "g")
                and not any(a.op == "rel" for a in node.args)
            ):
                tuples.append((body, node))
        order, mark = None, ""
        for _, node in tuples:
            bases = [self.coordinate(a.text) or self._alias(a.text) for a in node.args if a.op == "sym"]
            if len(bases) == len(node.args) and all(bases) and len({b[0] for b in bases if b}) == len(bases):
                order, mark = tuple(b[0] for b in bases if b), (bases[0] or ("", ""))[1]
                self.context.aliases |= {
                    unmarked(a.text): b[0]
                    for a, b in zip(node.args, bases, strict=True)
                    if b and key(a.text) != key("R0")
                }
                tuples = [entry for entry in tuples if entry[1] is not node]
        if not tuples:
            return Sense("", []) if order else None
        node, (points, firm) = tuples[0][1], self.points(statement)
        near = (
            self.outline.before(statement.start, 400) + self.outline.text[statement.end : statement.end + 100]
        )
        if not node.symbols and cues.INITIAL.search(near[-250:]):
            return Sense("", [])
        empty = sum(a == tree.ZERO for a in node.args)
        points = (
            points[:1]
            if firm and (empty > 0) == (points[0] == DISEASE_FREE)
            else [DISEASE_FREE, ENDEMIC]
            if empty
            else [ENDEMIC]
        )
        overs = [order] if order else [o for o in self.orders if len(o) == len(node.args)] + [None]
        found = self.claims(statement, [tuples[0][0]], "state", points, overs)
        # Of several points without disease, the text may mean another than ours.
        free = unless_gap(self.study.disease_free)
        tentative = not (order or cues.EQUILIBRIUM.search(near)) or bool(
            empty and (not free or free.others or not free.isolated)
        )
        # A list of names, a bare origin, or the arguments of a function.
        tentative |= not statement.signs and (
            empty == len(node.args) or all(a.op == "sym" for a in node.args)
        )
        tentative |= (
            len(statement.chain) > 1 and tuples[0][0] in statement.chain[0] and "," not in statement.chain[1]
        )
        if (
            not order
            and len(node.args) <= 5
            and len(node.args) == len(self.graph.compartments)
            and not tentative
        ):
            tentative = self._other_order(statement)
        return Sense(
            "the disease-free point" if points[0] == DISEASE_FREE else "the endemic point",
            found,
            tentative,
            mark,
        )

    def _other_order(self, statement: Statement) -> bool:
        """Whether the document lists the classes, somewhere before, in another order than its equations."""
        for earlier in self.outline.statements[max(statement.index - 40, 0) : statement.index]:
            node = (
                self.node(earlier.sides[-1])
                if earlier.sides[-1].count(",") == len(self.graph.compartments) - 1
                else None
            )
            order = (
                tuple((self.coordinate(a.text) or ("",))[0] for a in node.args)
                if node and node.op == "tuple"
                else ()
            )
            if set(order) == set(self.graph.compartments) and order != self.graph.compartments:
                return True
        return False

    def _alias(self, name: str) -> tuple[str, str] | None:
        stem, _, suffix = unmarked(name).rpartition("_")
        return (
            (found, suffix)
            if (found := self.known(stem) or "") in self.graph.equations and not self.known(name)
            else None
        )

    def index(self, statement: Statement, rest: list[str]) -> Sense | None:
        left = statement.sides[0]
        scripts = {}
        for found in re.finditer(r"([_^])\s*(\{|\\[a-zA-Z]+|\w)", left):
            if left.count("{", 0, found.start()) == left.count("}", 0, found.start()):
                scripts[found[1]] = (
                    left[found.end() : group_end(left, found.start(2)) - 1] if found[2] == "{" else found[2]
                )
        number, parameter = (
            name_of(scripts.get("^", "").strip()),
            self.known(name_of(scripts.get("_", "").strip())),
        )
        if partial := _PARTIAL.fullmatch(skeleton(left)):
            number, parameter = name_of(partial[1]), self.known(name_of(partial[2]))
        if (
            not number
            or parts(number)[0] != "R"
            or not parameter
            or parameter not in self.graph.parameters
            or not rest
        ):
            return None
        found_claims = self.claims(statement, rest, f"sensitivity.{parameter}", [None])
        if key(number) != key("R0"):
            own = self.with_own_R0(statement, number)
            found_claims = (
                [replace(c, where={**c.where, **own[0]}) for c in found_claims] if own else found_claims
            )
            return Sense(f"the index of {pretty(tree.sym(parameter))}", found_claims, tentative=not own)
        return Sense(f"the index of {pretty(tree.sym(parameter))}", found_claims)

    def matrix(self, statement: Statement, rest: list[str]) -> Sense | None:
        lefts = [skeleton(side) for side in statement.chain if "matrix" not in side and "array" not in side]
        points, _ = self.points(statement)
        for subject, pattern in _SCALARS.items():
            if (
                lefts
                and re.fullmatch(pattern, lefts[0])
                and rest
                and rest != ["0"]
                and "lambda" not in lefts[0]
            ):
                return Sense(
                    _LABELS[subject],
                    self.claims(statement, rest, subject, self._anywhere(rest, points), [None, *self.orders]),
                )
        shapes = [n for side in rest for n in (self.node(side) or tree.ZERO).walk() if n.op == "matrix"]
        matrix = next(
            (s for left in lefts[:2] for s, pattern in _MATRICES.items() if re.fullmatch(pattern, left)), None
        )
        if not shapes:
            single = matrix in ("F", "V", "K") and rest and not self.known(name_of(statement.sides[0]))
            return (
                Sense(matrix or "", self.claims(statement, rest, matrix, [None]), tentative=True)
                if single
                else None
            )
        rest = [side for side in rest if "matrix" in side or "array" in side]
        size = len(shapes[0].args)
        if len(shapes[0].args[0].args) != size or "vmatrix" in rest[0] or statement.chain[-1] == "0":
            return None
        found = []
        for kind in [matrix] if matrix else ["F", "V", "V.inverse", "K", "jacobian"]:
            if kind in ("jacobian", "compound"):
                fitting = [o for o in self.orders if len(o) == size] + [None]
                turned = (
                    list(permutations(self._core())) if kind == "compound" and len(self._core()) == 3 else []
                )
                found += self.claims(
                    statement, rest, kind, self._anywhere(rest, points), [*fitting, *turned[1:]]
                )
            else:
                infected = self.study.infected_if_any() or ()
                turned = list(permutations(infected))[1:] if len(infected) == size <= 4 and matrix else []
                found += self.claims(statement, rest, kind, [None], [None, *turned])
        self.context.last_matrix = matrix or "", statement.end
        is_vague = matrix is None or (
            matrix == "K"
            and "^-1" not in "".join(lefts)
            and not cues.NEXT_GENERATION.search(self.outline.before(statement.start, 1500))
        )
        # With one infected class, the vectors of new infections and transfers look like 1 × 1 matrices.
        is_vague |= size == 1 and bool(set(shapes[0].symbols) & set(self.study.infected_if_any() or ()))
        return Sense(_LABELS.get(matrix or "", matrix or "a matrix"), found, is_vague)

    def _core(self) -> list[str]:
        return unless_gap(reduced_classes, self.study) or []

    def _anywhere(self, sides: Sequence[str], points: list[str]) -> list[str | None]:
        places = [self.coordinate(name) for side in sides for name in (self.node(side) or tree.ZERO).symbols]
        infected = self.study.infected_if_any() or ()
        if any(place and place[0] in infected and place[1] != "zero" for place in places):
            # With the infected classes empty, a slip in their terms would go unseen.
            free = points[0] == DISEASE_FREE and not any(place and place[1].isdigit() for place in places)
            points = points if free and all(place[1] for place in places if place) else [ENDEMIC]
        return [None, *points] if any(place and not place[1] for place in places) else [*points, None]

    def _of_jacobian(self, statement: Statement) -> bool:
        """Whether eigenvalues here are the Jacobian's, and not those of FV⁻¹."""
        subject, position = self.context.last_matrix
        before = self.outline.before(statement.start, min(2500, statement.start - position))
        last = [
            max((m.start() for m in cue.finditer(before)), default=-1)
            for cue in (cues.JACOBIAN, cues.NEXT_GENERATION)
        ]
        return last[0] > last[1] or (last[1] < 0 and subject in ("jacobian", "compound"))

    def polynomial(self, statement: Statement, rest: list[str]) -> Sense | None:
        chain, (points, _) = statement.chain, self.points(statement)
        names = [name_of(side) for side in chain]
        if (
            names[0]
            and parts(names[0])[0] == "lambda"
            and parts(names[0])[1]
            and not parts(names[0])[2]
            and not self.known(names[0])
        ):
            values = [side for side in rest if parts(name_of(side) or "?")[0] != "lambda"]
            uses_state = any(
                self.coordinate(n) and not (self.coordinate(n) or ("", ""))[1]
                for side in values
                for n in (self.node(side) or tree.ZERO).symbols
            )
            if not values or (uses_state and not parts(names[0])[1][0].isdigit()):
                return None
            found = self.claims(statement, values, "eigenvalue", points, [None, *self.orders])
            ours = (
                self._of_jacobian(statement)
                and not uses_state
                and not cues.BIFURCATION.search(self.outline.before(statement.start, 2500))
            )
            return Sense(
                "an eigenvalue",
                found + ([] if ours else self.claims(statement, values, "R0", [None])),
                not ours or values[0] == "0",
            )
        sides = self.readable(
            [s for s in chain if (s != "0" and not _POLYNOMIAL.fullmatch(skeleton(s))) or "matrix" in s]
        )
        named = bool(_POLYNOMIAL.fullmatch(skeleton(chain[0]))) and "matrix" not in chain[0]
        if not sides or not (named or "0" in (chain[0], chain[-1])) or len(chain) < 2:
            return None
        if "lambda" not in (self.node(sides[0]) or tree.ZERO).symbols or name_of(sides[0]):
            return None
        if self.known("lambda") and any(
            self.coordinate(n) for n in (self.node(sides[0]) or tree.ZERO).symbols if n != "lambda"
        ):
            return None
        found = self.claims(
            statement, sides[:1], "charpoly", self._anywhere(sides[:1], points), [None, *self.orders]
        )
        is_linear = not re.search(r"lambda.*lambda|lambda\s*\^|matrix", sides[0])
        return Sense(
            "the characteristic polynomial",
            found,
            not self._of_jacobian(statement)
            or is_linear
            or bool(cues.BIFURCATION.search(self.outline.before(statement.start, 2500))),
        )

    def named(self, statement: Statement, rest: list[str]) -> Sense | None:
        """A reproduction number, or one coordinate of a point."""
        name = name_of(statement.sides[0])
        if not name or not rest:
            return None
        last = self.node(rest[-1]) or tree.ZERO
        is_whole = not last.symbols and not is_numeric(last) and len(rest) == 1
        near = (
            self.outline.before(statement.start, 200) + self.outline.text[statement.end : statement.end + 100]
        )
        if (
            parts(name)[0] == "R"
            and parts(name)[1]
            and not parts(name)[2]
            and not self.known(name)
            and not (name in self.context.aliases and key(name) != key("R0"))
        ):
            initial = not last.symbols and re.search(r"[SI]_\{?0\}?\s*=", near)
            if initial or (is_whole and str(last) in ("0", "1")):
                return Sense("", [])
            if (self.node(rest[0]) or tree.ZERO).symbols and key("R0") not in map(
                key, (self.node(rest[0]) or tree.ZERO).symbols
            ):
                self.context.numbers[parts(name)[0] + "".join(parts(name)[1])] = statement
            found = self.claims(statement, rest, "R0", [None])
            found = [
                c for c in found if "R0" not in c.where or any(key(n) == key("R0") for n in last.symbols)
            ]
            if not last.symbols:
                own = self.with_own_R0(statement, name)
                found += [
                    replace(c, of=None, equals=None, holds=f"$R_0 = {rest[-1]}$", where={**c.where, **w})
                    for c in found
                    for w in own
                ]
            several = not last.symbols and key(name) != key("R0") and not self.with_own_R0(statement, name)
            return Sense(
                pretty(tree.sym(name)),
                found,
                several or (key(name) != key("R0") and bool(last.symbols)) or is_whole,
            )
        place = self.coordinate(name)
        if place and not place[1] and not last.args:
            return Sense("", [])  # I = 0, or I = J
        if place is None or (is_whole and (last == tree.ZERO or place[1] in ("", "zero"))):
            return Sense("", []) if place else None
        (points, firm), uses_state = self.points(statement), any(map(self.coordinate, last.symbols))
        if place[1] == "zero":
            points = [DISEASE_FREE]
        elif firm or (
            points[0] == ENDEMIC and (uses_state or place[0] in (self.study.infected_if_any() or ()))
        ):
            points = points[:1] if points[0] == ENDEMIC else points
        elif uses_state:
            points = [ENDEMIC]  # with the infected classes empty, almost any relation reads 0 = 0
        found = self.claims(statement, rest, f"state.{place[0]}", points)
        if place[1] in self.context.families:
            found = [c for c in found if c.family in (None, self.context.families[place[1]])]
        free = unless_gap(self.study.disease_free)
        unsure = not place[1] or (
            place[1] == "zero" and (not last.symbols or not free or not free.isolated or bool(free.others))
        )
        # Where the points without disease form a continuum, a coordinate may be that of any of them.
        unsure |= DISEASE_FREE in points and not firm and bool(free and not free.isolated)
        scaled = place[1] in ("bar", "hat", "tilde") and not cues.EQUILIBRIUM.search(
            self.outline.before(statement.start, 2000)
        )
        bare = (
            place[1]
            and any(
                (self.coordinate(n) or ("", "x"))[1] == "" and n in self.graph.equations for n in last.symbols
            )
            and not firm
        )
        return Sense(
            pretty(tree.sym(name)), found, unsure or scaled or bool(bare and points[0] != ENDEMIC), place[1]
        )

    def identity(self, statement: Statement, rest: list[str]) -> Sense | None:
        """The steps of a calculation, and the equations of a steady state."""
        chain = statement.chain
        name = name_of(chain[0]) or (name_of(chain[-1]) if len(chain) == 2 else None)
        sides = rest if name or len(rest) < len(chain) - 1 or not self.node(chain[0]) else [chain[0], *rest]
        if len(sides) < 2 or not any((self.node(side) or tree.ZERO).symbols for side in sides):
            return None
        symbols = [n for side in sides for n in (self.node(side) or tree.ZERO).symbols]
        uses_state = any(map(self.coordinate, symbols))
        if "0" in sides:
            rows = [
                s
                for s in self.outline.statements[max(statement.index - 30, 0) : statement.index + 30]
                if s.span == statement.span and "0" in s.chain
            ]
            whole = len(rows) in (len(self.graph.compartments), len(self._core())) and len(rows) > 1
            points = [
                ENDEMIC,
                *(
                    [DISEASE_FREE]
                    if self.points(statement)[0][0] == DISEASE_FREE
                    and not set(symbols) & set(self.study.infected_if_any() or ())
                    else []
                ),
            ]
            return (
                Sense("a steady-state equation", self.claims(statement, sides, None, points), not whole)
                if uses_state
                else None
            )
        found = self.claims(statement, sides, None, [None, ENDEMIC, DISEASE_FREE] if uses_state else [None])
        found = [c for c in found if c.at != DISEASE_FREE or self.points(statement)[0][0] == DISEASE_FREE]
        # A lone equation may be a condition, and a step may use one that the prose has set.
        conditional = (
            cues.BIFURCATION.search(self.outline.before(statement.start, 4000))
            or uses_state
            or not (self.node(sides[-1]) or tree.ZERO).symbols
        )
        return Sense(
            pretty(tree.sym(name)) if name else "a calculation",
            found,
            bool(conditional) or (not name and len(sides) < 3),
        )
