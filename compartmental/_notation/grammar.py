"""The grammar that both notations share, over tokens whose meaning is already settled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from .._base import limits
from .._base.errors import InputError
from .tree import Node, call, div, mul, neg, tuple_of

_GRAMMAR = """
start: item (_COMMA item)*
item: sum (REL sum)*
sum: term (SIGN term)*
term: factor (TIMES factor)*
?factor: power | SIGN factor -> signed
?power: atom | atom _POWER factor -> raised
?atom: OPERAND -> operand | _OPEN start _CLOSE -> bracket | FUNCTION atom -> function
%declare OPERAND FUNCTION SIGN TIMES REL _POWER _OPEN _CLOSE _COMMA
"""


class Token(NamedTuple):
    """`echo` is the token in the explicit LaTeX that a second reader is given."""

    kind: str
    value: Any
    position: int
    echo: str = ""


class Misread(Exception):
    def __init__(self, problem: str, remedy: str, position: int) -> None:
        self.problem, self.remedy, self.position = problem, remedy, position


def _scalar(node: Node, position: int) -> Node:
    if node.op in ("tuple", "rel"):
        raise Misread(
            "a list or a comparison stands where one value belongs.",
            "Write decimals with a point, and define each function that you use.",
            position,
        )
    return node


def _signed(sign: Token, node: Node) -> Node:
    _scalar(node, sign.position)
    return node if sign.value == "+" else neg(node) if sign.value == "-" else Node(sign.value, (node,))


class _Build:
    """Lark's callbacks. Each of its tokens carries one of ours as its value."""

    def operand(self, found: list[Any]) -> Any:
        return found[0].value.value

    def bracket(self, found: list[Node]) -> Node:
        return found[0]

    def start(self, found: list[Node]) -> Node:
        return found[0] if len(found) == 1 else tuple_of(found)

    def item(self, found: list[Any]) -> Any:
        if len(found) == 1:
            return found[0]
        return Node("rel", tuple(found[::2]), " ".join(t.value.value for t in found[1::2]))

    def sum(self, found: list[Any]) -> Any:
        if len(found) == 1:
            return found[0]
        rest = (_signed(sign.value, term) for sign, term in zip(found[1::2], found[2::2], strict=True))
        return Node("add", (_scalar(found[0], found[1].value.position), *rest))

    def signed(self, found: list[Any]) -> Node:
        return _signed(found[0].value, found[1])

    def raised(self, found: list[Node]) -> Node:
        return Node("pow", (_scalar(found[0], 0), _scalar(found[1], 0)))

    def term(self, found: list[Any]) -> Any:
        if len(found) == 1:
            return found[0]
        factors, last, divisions = [_scalar(found[0], found[1].value.position)], "", 0
        for operator, factor in zip((t.value for t in found[1::2]), found[2::2], strict=True):
            _scalar(factor, operator.position)
            if last == "/" and operator.value == "":
                raise Misread(
                    "a/bc could mean a/(bc) or (a/b)c.", "Add brackets, or use \\frac.", operator.position
                )
            last = operator.value
            divisions += last == "/"
            if divisions > limits.NESTING:
                raise Misread("too many divisions in one term.", "Use one denominator.", operator.position)
            if last == "/":
                factors = [div(mul(factors), factor)]
            else:
                factors.append(factor)
        return mul(factors)

    def function(self, found: list[Any]) -> Node:
        name, position = found[0].value.value, found[0].value.position
        args = [_scalar(a, position) for a in (found[1].args if found[1].op == "tuple" else [found[1]])]
        if (len(args) > 1) != (name in ("min", "max")):
            wanted = "two or more arguments" if name in ("min", "max") else "one argument"
            raise Misread(f"{name} takes {wanted}.", "Check its brackets and commas.", position)
        return call(name, *args)


@cache
def _parser() -> Any:
    import lark
    from lark.lexer import Lexer

    class Ready(Lexer):
        def __init__(self, configuration: object) -> None:
            pass

        def lex(self, tokens: Any) -> Iterator[lark.Token]:  # type: ignore[override]
            for token in tokens:
                made = lark.Token(token.kind, "", token.position)
                made.value = token
                yield made

    return lark.Lark(_GRAMMAR, parser="lalr", lexer=Ready, transformer=_Build())


def parse(tokens: Sequence[Token], end: int) -> Node:
    if len(tokens) == 1 and tokens[0].kind == "OPERAND":
        single: Node = tokens[0].value
        return single
    from lark.exceptions import UnexpectedToken

    try:
        node: Node = _parser().parse(tokens)
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise Misread(
                "the formula ends too soon.", "Close every bracket, and end with a symbol or number.", end
            ) from None
        remedy = "Check the brackets and the operators here."
        if error.token.type in ("OPERAND", "FUNCTION", "_OPEN"):
            remedy = "Write * between factors, as in beta*S*I."
        raise Misread(
            "this cannot follow what comes before it.", remedy, error.token.start_pos or 0
        ) from None
    return node


def too_deep() -> InputError:
    return InputError(
        f"the formula is nested more than {limits.NESTING} deep.", "Name its inner parts as definitions."
    )
