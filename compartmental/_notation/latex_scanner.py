"""The LaTeX tokenizer. It asks the vocabulary what each run of letters is."""

from __future__ import annotations

import re
from typing import NoReturn

from .._base import limits
from . import tree
from .grammar import Misread, Token, parse, too_deep
from .names import FUNCTIONS, GREEK, LETTER_NAMES
from .scanning import Scanner
from .tree import Node

_FONT = (
    r"(?:math(?:cal|scr|frak|bf|it|rm|sf|bb|normal)|boldsymbol|bm|pmb|text(?:it|rm|bf)?|operatorname|mbox)"
)
_IGNORED = re.compile(
    r"\\(?:[,;:! ]|(?:q?quad|displaystyle|textstyle|nonumber|notag|limits|allowbreak|"
    r"[bB]igg?[lr]?)(?![a-zA-Z]))"
    r"|\\(?:left|right)(?![a-zA-Z])\.?|\\(?:hspace|label|tag|phantom)\*?\{[^{}]*\}|~|\{\}"
)
_COMMAND = re.compile(r"\\([a-zA-Z]+|.)", re.DOTALL)
_SPACE = re.compile(r"\s*")
_LETTERS = re.compile(r"[a-zA-Z]+")
_DIGITS = re.compile(r"\d+", re.ASCII)
_IN_FONT = re.compile(
    rf"\\{_FONT}\s*(?:\{{\s*(\\?[a-zA-Z]+)\s*\}}|(?<=\s)([a-zA-Z])|(\\[a-zA-Z]+))|"
    r"\{\s*\\(?:cal|rm|bf|it)\s+([a-zA-Z]+)\s*\}"
    r"|\{\s*(\\?[a-zA-Z]+)\s*\}(?=\s*_)"
)
_ACCENTS = {
    "bar": "bar",
    "overline": "bar",
    "hat": "hat",
    "widehat": "hat",
    "tilde": "tilde",
    "widetilde": "tilde",
}
_STAR = r"(?:\*|\\ast(?![a-z])|\\star(?![a-z]))"
_MARK = re.compile(
    rf"\s*\^\s*(?:\{{\s*({_STAR}\s*{_STAR})\s*\}}|(\{{\s*{_STAR}\s*\}}|{_STAR})|"
    r"(\{\s*(?:0|\\circ)\s*\}|0|\\circ))|(')"
)
_SUBSCRIPT = re.compile(r"\s*_\s*")
_RAISED = re.compile(r"\s*\^")
_OPERATORS = {
    **dict.fromkeys(("cdot", "times", "ast"), ("TIMES", "*")), "div": ("TIMES", "/"), "pm": ("SIGN", "pm"),
    "mp": ("SIGN", "mp"), "approx": ("REL", "="), "simeq": ("REL", "="), "equiv": ("REL", "="),
    "lt": ("REL", "<"), "gt": ("REL", ">"), "ne": ("REL", "!="), "neq": ("REL", "!="),
    **dict.fromkeys(("le", "leq", "leqslant"), ("REL", "<=")),
    **dict.fromkeys(("ge", "geq", "geqslant"), ("REL", ">=")),
}  # fmt: skip
_STRUCTURE = re.compile(
    r"\\begin\s*\{[^{}]*\}|\\end\s*\{[^{}]*\}|\\\\(?:\s*\[\s*-?[\d.]+\s*[a-z]{2}\s*\])?|\\.|[{}&]"
)
_WORDS = re.compile(r"\\(?:text|mbox|textrm|mathrm)\s*\{[\s,]*[^\W\d]{2,}[\w\s]*\}")
_ELSE = re.compile(r"otherwise|else|lain|otro|sinon|contr", re.IGNORECASE)


def group_end(text: str, start: int, end: int | None = None) -> int:
    """The position after the brace that closes the one at `start`, or -1."""
    depth = 0
    for found in re.compile(r"\\.|[{}]", re.DOTALL).finditer(text, start, len(text) if end is None else end):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if depth == 0:
            return found.end()
    return -1


class LatexScanner(Scanner):
    exponent = re.compile(
        r"\s*(?:\\times|\\cdot|\*)\s*10\s*\^\s*(?:\{\s*([-+]?\d+)\s*\}|(\d))|[eE]([-+]\d\d)(?![\d.]|"
        r"\s*[a-zA-Z\\(])",
        re.ASCII,
    )
    last: list[Token]  # the tokens of the part that was read last

    def fail(self, problem: str, remedy: str, start: int) -> NoReturn:
        raise Misread(problem, remedy, start)

    def emit(self, kind: str, value: object, start: int, echo: str = "") -> None:
        before = self.tokens[-1] if self.tokens else None
        if before and before.kind in ("OPERAND", "_CLOSE") and kind in ("OPERAND", "FUNCTION", "_OPEN"):
            if isinstance(value, Node) and value.op == "num" and before.kind == "OPERAND":
                raised = len(self.tokens) > 1 and self.tokens[-2].kind == "_POWER"
                if before.value.op == "num" and not raised:
                    self.fail("two numbers stand side by side.", "Join them, or write \\cdot between.", start)
            bare_argument = [token.kind for token in self.tokens[-2:]] == ["FUNCTION", "OPERAND"]
            if bare_argument and before.value.op == "sym" and kind == "OPERAND":
                self.fail("it is not clear where the function's argument ends.", "Add brackets.", start)
            super().emit("TIMES", "", start)
        super().emit(kind, value, start, echo)

    def part(self, start: int, end: int) -> tuple[Node, str]:
        """Read a stretch of the text by itself."""
        if self.depth + len(self.brackets) >= limits.NESTING:
            raise too_deep()
        inner = LatexScanner(self.text, self.vocabulary, self.commas_are_decimal)
        inner.position, inner.end, inner.depth = start, end, self.depth + len(self.brackets) + 1
        inner.cells = self.cells
        self.last = inner.scan()
        return parse(self.last, end), "".join(token.echo for token in self.last)

    def extent(self) -> tuple[int, int]:
        """The next argument as TeX takes it: a group, a command or one character."""
        self.match(_SPACE)
        start = self.position
        if start >= self.end:
            self.fail("an argument is missing here.", "Complete the formula.", start)
        if self.text[start] == "{":
            self.position = group_end(self.text, start, self.end)
            if self.position < 0:
                self.fail("this brace is never closed.", "Add its partner.", start)
            return start + 1, self.position - 1
        if not (self.match(_IN_FONT) or self.match(_COMMAND)):
            self.position += 1
        return start, self.position

    def argument(self) -> tuple[Node, str]:
        start, end = self.extent()
        node, echo = self.part(start, end)
        if node.op in ("tuple", "rel"):
            self.fail("a list or a comparison stands where one value belongs.", "Check the braces.", start)
        return node, echo

    def special(self, start: int) -> bool:
        character = self.text[start]
        if self.match(_IGNORED) or self.name(start):
            return True
        if character == "{":
            node, echo = self.part(*self.extent())
            self.operand(node, start, f"({echo})")
        elif character == "^":
            self.position += 1
            if _DIGITS.match(self.text, self.position + 1, self.end) and self.text[self.position].isdigit():
                self.fail("TeX raises only the first of these digits.", "Put the exponent in braces.", start)
            node, echo = self.argument()
            self.emit("_POWER", "^", start)
            self.operand(node, start, f"{{{echo}}}")
        elif character == "|":
            self.position += 1
            self.bar(start)
        elif found := self.match(_COMMAND):
            self.command(found[1], start)
        else:
            return False
        return True

    def bar(self, start: int) -> None:
        if self.brackets and self.brackets[-1][0] == "|" and self.tokens[-1].kind in ("OPERAND", "_CLOSE"):
            self.close("|", start)
        else:
            self.emit("FUNCTION", "abs", start, r"\abs")
            self.open("|", start)

    def command(self, word: str, start: int) -> None:
        if word in _OPERATORS:
            self.emit(*_OPERATORS[word], start)
        elif word in ("frac", "dfrac", "tfrac", "cfrac"):
            (top, above), (bottom, below) = self.argument(), self.argument()
            self.operand(tree.div(top, bottom), start, rf"\frac{{{above}}}{{{below}}}")
        elif word == "sqrt":
            index = self.match(re.compile(r"\s*\[\s*([1-9]\d?)\s*\]"))
            node, echo = self.argument()
            root = (
                Node("pow", (node, tree.div(tree.ONE, tree.num(int(index[1])))))
                if index
                else tree.call("sqrt", node)
            )
            self.operand(root, start, rf"\sqrt{index[0] if index else ''}{{{echo}}}")
        elif word in FUNCTIONS:
            self.emit("FUNCTION", FUNCTIONS[word], start, r"\ln" if word == "log" else f"\\{word}")
        elif word in ("{", "lbrace"):
            self.open("{", start)
        elif word in ("}", "rbrace"):
            self.close("{", start)
        elif word in ("lvert", "rvert", "vert"):
            self.bar(start)
        elif word == "begin":
            self.environment(start)
        elif re.fullmatch(_FONT + "|boxed|underbrace", word) and not word.startswith(("text", "mbox")):
            node, echo = self.argument()
            if word == "underbrace" and self.match(_SUBSCRIPT):
                self.extent()
            self.operand(node, start, f"({echo})")
        elif word == "int":
            self.fail("integrals (distributed delays) are not supported.", "Use a chain of classes.", start)
        else:
            self.fail(f"\\{word} is not understood in a formula.", "Rewrite the formula without it.", start)

    def base(self) -> tuple[str, str] | None:
        """A single symbol's letter or word, and its accent."""
        start = self.position
        if found := self.match(_IN_FONT):
            word = next(group for group in found.groups() if group)
            if word[0] != "\\" or word[1:] in GREEK:
                return word.lstrip("\\"), ""
        elif found := self.match(_COMMAND):
            word = found[1]
            if word in GREEK or word == "Re":
                return ("R" if word == "Re" else word), ""
            if word in _ACCENTS:
                return self.label(), _ACCENTS[word]
        elif self.text[start] in LETTER_NAMES:
            self.position += 1
            return LETTER_NAMES[self.text[start]], ""
        self.position = start
        return None

    def label(self) -> str:
        """A subscript or an accented letter, as part of a name."""
        start, end = self.extent()
        text = re.sub(rf"\\{_FONT}|\\(?:rm|it|cal)\b|\\[,;! ]|[{{}}\s]", "", self.text[start:end])
        text = "".join(LETTER_NAMES.get(c, c) for c in text).replace("\\", "").replace(",", "_")
        if not re.fullmatch(r"\w+", text):
            self.fail("this subscript cannot be part of a name.", "Use letters and digits only.", start)
        return text

    def decorated(self, base: str, mark: str) -> str:
        """The name with the subscript and the mark that follow, in either order."""
        name, subscripted = base, False
        while True:
            if not subscripted and self.match(_SUBSCRIPT):
                name, subscripted = f"{name}_{self.label()}", True
            elif not mark and (found := self.match(_MARK)):
                mark = ("starstar", "star", "zero", "prime")[(found.lastindex or 1) - 1]
            else:
                return f"{name}_{mark}" if mark else name

    def name(self, start: int) -> bool:
        base, mark = self.base() or (self.word(start), "")
        if not base:
            return False
        if base in FUNCTIONS and not self.vocabulary.find(base):
            self.command(base, start)
            return True
        digits = _DIGITS.match(self.text, self.position, self.end)
        if digits and (self.vocabulary.find(base + digits[0]) or self.vocabulary.is_open):
            base, self.position = base + digits[0], digits.end()
        name = self.decorated(base, mark)
        if name == "e" and "e" not in self.vocabulary.declared and self.match(_RAISED):
            node, echo = self.argument()
            if node.op == "num" and self.vocabulary.is_open:
                self.fail("e could be a parameter or Euler's number.", "Declare e, or write \\exp.", start)
            self.operand(tree.call("exp", node), start, rf"\exp({echo})")
        else:
            self.symbol(name, start)
        return True

    def word(self, start: int) -> str:
        """The longest known name at the start of a run of letters, or its first letter."""
        found = _LETTERS.match(self.text, start, min(self.end, start + 30))
        if not found:
            return ""
        run, vocabulary = found[0], self.vocabulary
        for length in range(len(run), 1, -1):
            word, self.position = run[:length], start + length
            if (word in FUNCTIONS and length == len(run)) or (word in GREEK and length > 3):
                return word
            digits = _DIGITS.match(self.text, self.position, self.end)
            name = word + digits[0] if digits else self.decorated(word, "")
            self.position = start + length
            if vocabulary.find(name):
                if all(map(vocabulary.find, [*word[:-1], name[length - 1 :]])):
                    remedy = f"Write \\mathrm{{{word}}} for the name, or spaces for the product."
                    self.fail(f"{word} could be one name or a product.", remedy, start)
                return word
        self.position = start + 1
        return run[0]

    def environment(self, start: int) -> None:
        left, right = self.extent()
        kind = self.text[left:right].rstrip("*")
        if kind == "array":
            self.extent()
        if not kind.endswith(("matrix", "cases", "array")):
            self.fail(f"the environment {kind} is not understood in a formula.", "Write one formula.", start)
        rows = self.rows(start)
        if kind.endswith("cases"):
            self.operand(Node("cases", tuple(self.case(row) for row in rows)), start)
            return
        if not rows or len({len(row) for row in rows}) > 1:
            self.fail("the rows of this matrix differ in length.", "Check each & and \\\\.", start)
        entries: list[list[Node]] = []
        for row in rows:
            entries.append([])
            for cell in row:
                entries[-1].append(self.part(*cell)[0])
                self.cells.append(self.last)
        matrix = tree.matrix(entries)
        self.operand(tree.call("det", matrix) if kind == "vmatrix" else matrix, start)

    def rows(self, start: int) -> list[list[tuple[int, int]]]:
        rows: list[list[tuple[int, int]]] = [[]]
        depth, cell = 0, self.position
        for found in _STRUCTURE.finditer(self.text, self.position, self.end):
            piece = found[0]
            last = piece.startswith("\\end") and depth == 0
            if depth == 0 and (last or piece == "&" or piece.startswith("\\\\")):
                rows[-1].append((cell, found.start()))
                cell = found.end()
                if last:
                    self.position = cell
                    return [row for row in rows if any(self.text[a:b].strip() for a, b in row)]
                rows += [] if piece == "&" else [[]]
            depth += (piece == "{" or piece.startswith("\\begin")) - (
                piece == "}" or piece.startswith("\\end")
            )
        return self.fail("this environment is never ended.", "Add its \\end.", start)

    def case(self, row: list[tuple[int, int]]) -> Node:
        """A value and its condition, without the words and commas between them."""
        pieces = []
        for start, end in row:
            if _ELSE.search(self.text[start:end]):
                continue
            for words in _WORDS.finditer(self.text, start, end):
                start = words.end()
            stop = start + len(self.text[start:end].rstrip().rstrip(",.;"))
            if self.text[start:stop].strip():
                pieces.append(self.part(start, stop)[0])
        if [piece.op == "rel" for piece in pieces] not in ([False], [False, True]):
            self.fail("a case needs a value and a condition.", "Write: value & condition \\\\", row[0][0])
        return tree.tuple_of(pieces)
