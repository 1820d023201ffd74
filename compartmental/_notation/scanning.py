"""What the plain and the LaTeX tokenizers share: numbers, commas, brackets and operators."""

from __future__ import annotations

import re

from .._base import limits
from .grammar import Misread, Token, too_deep
from .names import FUNCTIONS, LETTER_NAMES, Vocabulary, spelled
from .tree import Node, sym

_NUMBER = re.compile(r"(\d+(?:\.\d+|\.(?![\s,]*$))?|\.\d+)", re.ASCII)
_COMMA = re.compile(r"(\{,\}|,)(\d+)", re.ASCII)
_OPERATORS = {
    "**": ("_POWER", "^"), "^": ("_POWER", "^"), "<=": ("REL", "<="), ">=": ("REL", ">="),
    "==": ("REL", "="), "!=": ("REL", "!="), "=": ("REL", "="), "≈": ("REL", "="), "<": ("REL", "<"),
    ">": ("REL", ">"), "+": ("SIGN", "+"), "-": ("SIGN", "-"), "±": ("SIGN", "pm"), "∓": ("SIGN", "mp"),
    "*": ("TIMES", "*"), "/": ("TIMES", "/"), ",": ("_COMMA", ","), ";": ("_COMMA", ","),
}  # fmt: skip
_ECHOES = {"*": r"\cdot ", "": r"\cdot ", "pm": "+", "mp": "-"}
_TIME = re.compile(r"\s*(?:\\left)?\(\s*t\s*(?:\\right)?\)")
_DELAY = re.compile(r"\s*(?:\\left)?\(\s*t\s*[-+]")
_START = re.compile(r"\s*(?:\\left)?\(\s*0\s*(?:\\right)?\)")
_ARGUMENTS = re.compile(r"\s*(?:\\left)?\((?:[\w\s,{}*^]|\(t\))*(?:\\right)?\)")


class Scanner:
    """Reads `text[position:end]` into tokens."""

    exponent = re.compile(r"[eE]([-+]?\d+)", re.ASCII)

    def __init__(self, text: str, vocabulary: Vocabulary, commas_are_decimal: bool) -> None:
        self.text, self.vocabulary, self.commas_are_decimal = text, vocabulary, commas_are_decimal
        self.position, self.end, self.depth = 0, len(text), 0
        self.tokens: list[Token] = []
        self.brackets: list[tuple[str, int]] = []
        self.cells: list[list[Token]] = []  # the tokens of each matrix entry

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.position, self.end)
        if found:
            self.position = found.end()
        return found

    def emit(self, kind: str, value: object, start: int, echo: str = "") -> None:
        self.tokens.append(Token(kind, value, start, echo or _ECHOES.get(str(value), str(value))))

    def operand(self, node: Node, start: int, echo: str = "") -> None:
        self.emit("OPERAND", node, start, echo or "?")

    def scan(self) -> list[Token]:
        while self.position < self.end:
            start, character = self.position, self.text[self.position]
            if character.isspace():
                self.position += 1
            elif not (self.special(start) or self.number(start) or self.punctuation(start)):
                raise Misread(
                    f"the character {character!r} has no meaning here.", "Remove or retype it.", start
                )
        if self.brackets:
            raise Misread("this bracket is never closed.", "Add its partner.", self.brackets[-1][1])
        return self.tokens

    def special(self, start: int) -> bool:
        raise NotImplementedError

    def open(self, bracket: str, start: int) -> None:
        self.brackets.append((bracket, start))
        if len(self.brackets) + self.depth > limits.NESTING:
            raise too_deep()
        self.emit("_OPEN", "(", start)

    def close(self, bracket: str, start: int) -> None:
        if not self.brackets or self.brackets.pop()[0] != bracket:
            raise Misread("this bracket closes nothing of its kind.", "Check the brackets before it.", start)
        self.emit("_CLOSE", ")", start)

    def punctuation(self, start: int) -> bool:
        character = self.text[start]
        self.position += 1
        if character in "([":
            self.open(character, start)
        elif character in ")]":
            self.close("(" if character == ")" else "[", start)
        else:
            pair = self.text[start : min(start + 2, self.end)]
            operator = pair if pair in _OPERATORS else character
            if operator not in _OPERATORS:
                return False
            self.position = start + len(operator)
            self.emit(*_OPERATORS[operator], start)
        return True

    def number(self, start: int) -> bool:
        found = self.match(_NUMBER)
        if not found:
            return False
        digits = found[1].rstrip(".")
        comma = _COMMA.match(self.text, self.position, self.end) if "." not in found[1] else None
        if comma and self._is_decimal(digits, comma):
            digits, self.position = f"{digits}.{comma[2]}", comma.end()
        if tens := self.match(self.exponent):
            power = next(group for group in tens.groups() if group)
            if len(power) > 6 or abs(int(power)) > limits.EXPONENT:
                raise Misread(f"exponents are limited to {limits.EXPONENT}.", "Rescale the quantity.", start)
            digits += f"e{power}"
        if len(digits) > limits.DIGITS // 2:
            raise Misread("this number has too many digits.", "Round it.", start)
        mantissa, _, power = digits.partition("e")
        self.operand(
            Node("num", text=digits), start, rf"({mantissa}\cdot 10^{{{power}}})" if power else digits
        )
        return True

    def _is_decimal(self, whole: str, comma: re.Match[str]) -> bool:
        habit, fraction = self.vocabulary.decimal_comma, comma[2]
        if comma[1] == "," and self.brackets and not self.commas_are_decimal:
            listed_apart = re.search(r";|,\s", self.text[self.brackets[-1][1] : self.end])
            if not (fraction.strip("0") and (fraction[0] == "0" or (listed_apart and habit is not False))):
                return False
        grouped = len(fraction) == 3 and len(whole) <= 3 and whole[0] != "0"
        if (grouped and not habit) or _COMMA.match(self.text, comma.end(), self.end):
            raise Misread(
                f"{whole},{fraction} could mean {whole}.{fraction} or {whole}{fraction}.",
                "Write a decimal point, and no separator of thousands.",
                comma.start(),
            )
        return True

    def symbol(self, name: str, start: int, loosely: bool = True) -> None:
        """A name, and what may follow it: (t) is dropped, a delay is refused."""
        name = self.vocabulary.resolve(name, loosely)
        if _DELAY.match(self.text, self.position, self.end) and name in self.vocabulary.varying:
            raise Misread(
                f"{name}(t - …) reads as a delay, or else as a product. Delay equations are not supported.",
                "Replace the delay by a chain of classes, or write * for a product.",
                start,
            )
        if name in self.vocabulary.varying and _START.match(self.text, self.position, self.end):
            raise Misread(f"{name}(0) is an initial value.", "Give it a name as a parameter.", start)
        if self.match(_TIME) and name not in self.vocabulary.varying:
            raise Misread(
                f"{name}(t) makes a rate depend on time, but its formula is not given.",
                f"Use a constant {name}, or define {name} in terms of t and simulate.",
                start,
            )
        if name in self.vocabulary.functions:
            self.match(_ARGUMENTS)
        self.operand(sym(name), start, rf"\variable{{{name}}}")


class PlainScanner(Scanner):
    _name = re.compile(r"[^\W\d]\w*(?:\.[^\W\d]\w*)?")
    _star = re.compile(r"\^\*\*?|\*(?=\s*(?:$|[),/=<>])|\s+[-+*]\s)")
    _call = re.compile(r"\s*\(")
    _percent = re.compile(r"\s*%")

    def number(self, start: int) -> bool:
        found = super().number(start)
        if found and self.match(self._percent):
            self.operand(Node("div", (self.tokens.pop().value, Node("num", text="100"))), start)
        return found

    def special(self, start: int) -> bool:
        found = self.match(self._name)
        if not found:
            return False
        word, vocabulary = found[0], self.vocabulary
        if word.lower() in FUNCTIONS and self._call.match(self.text, self.position):
            self.emit("FUNCTION", FUNCTIONS[word.lower()], start)
            return True
        name = spelled(word)
        if "." in name:
            kind, _, parameter = word.partition(".")
            name = f"{kind}.{vocabulary.find(spelled(parameter)) or parameter}"
            if vocabulary.is_open:
                raise Misread("a name cannot hold a full stop.", "Write * between factors.", start)
        elif vocabulary.find(name, False) is None:
            self._refuse_product(word, start)
        if vocabulary.find(name) in vocabulary.varying and self.match(self._star):
            name += "_star"
        self.symbol(name, start, loosely=not vocabulary.is_open)
        return True

    def _refuse_product(self, word: str, start: int) -> None:
        """βSI is far more often a product without its signs than a new name."""
        factors = self.vocabulary.split(word)
        if not factors and word[0] in LETTER_NAMES and (rest := self.vocabulary.split(word[1:])):
            factors = [spelled(word[0]), *rest]
        if factors and len(factors) > 1 and set(factors[1:]) & self.vocabulary.varying:
            raise Misread(
                f"{word} could be one name or the product {'*'.join(factors)}.",
                f"Write {'*'.join(factors)}, or declare {word} as a parameter.",
                start,
            )
