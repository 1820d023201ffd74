"""Text to formula. Nothing here, or anywhere, evaluates a user's text as code."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction

from .._algebra.balls import evaluate, is_exact, midpoint, precision
from .._base import limits
from .._base.errors import Gap, InputError
from .grammar import Misread, Token, parse, too_deep
from .latex_scanner import LatexScanner
from .meaning import to_rat
from .names import Vocabulary, normalised
from .scanning import PlainScanner, Scanner
from .tree import Node


def is_latex(text: str) -> bool:
    return any(character in normalised(text) for character in "$\\{}")


def read(text: str, vocabulary: Vocabulary, *, latex: bool = False) -> Node:
    return _read(text, vocabulary, latex)[0]


def _read(text: str, vocabulary: Vocabulary, latex: bool) -> tuple[Node, Scanner]:
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(
            f"a formula is limited to {limits.FORMULA_CHARACTERS} characters.",
            "Name its parts as definitions.",
        )
    text = normalised(f"${text}$" if latex else text).strip()
    kind = LatexScanner if is_latex(text) else PlainScanner
    text = text.strip("$").strip()
    if not text:
        raise InputError("the formula is empty.", "Write one, or 0.")
    failure = None
    # Inside brackets a comma between digits separates, unless only a decimal comma makes sense.
    for commas_are_decimal in (False, True) if re.search(r"\d,\d", text) else (False,):
        scanner = kind(text, vocabulary, commas_are_decimal)
        try:
            node = parse(scanner.scan(), len(text))
        except Misread as error:
            failure = error if failure is None or "could mean" in error.problem else failure
        else:
            if _depth(node) > 3 * limits.NESTING:
                raise too_deep()
            return node, scanner
    assert failure
    raise InputError(failure.problem, failure.remedy).pointing(text, failure.position)


def _depth(node: Node) -> int:
    depth, level = 0, [node]
    while level:
        depth, level = depth + 1, [a for n in level for a in n.args]
    return depth


def read_name(text: str) -> str:
    """One name, in any of its spellings."""
    if re.fullmatch(r"[A-Za-z]\w*", text, re.ASCII):
        return text
    try:
        node = read(text, Vocabulary(is_open=True))
    except InputError:
        node = None
    if node is None or node.op != "sym":
        raise InputError(f"{text!r} is not a name.", "Use letters, digits and underscores, as in beta_1.")
    return node.text


def read_number(text: str, decimal_comma: bool | None = None) -> Fraction:
    """A value such as 0,05 or 1/(70*365). One that is not rational is rounded to 40 digits."""
    vocabulary = Vocabulary(is_open=True)
    vocabulary.decimal_comma = decimal_comma
    if re.fullmatch(r"\s*\d{1,3}(?:(?:[.\s]\d{3})+,\d+|(?:\s\d{3})+(?:\.\d+)?|(?:\.\d{3}){2,})\s*", text):
        raise InputError(f"{text!r} has separators of thousands.", "Write it without them.")
    node = read(re.sub(r"(?<=\d)\s*[xX]\s*(?=10\s*\^)", "*", text), vocabulary)
    if node.symbols:
        raise InputError(
            f"{text!r} is not a number.", "Give a number; a formula belongs under [definitions]."
        )
    try:
        with precision():
            value = evaluate(to_rat(node), {})
        middle = midpoint(value)
        return middle if is_exact(value) else Fraction(value.mid().str(40, radius=False))
    except Gap:
        raise InputError(f"{text!r} has no usable value.", "Check it for a division by zero.") from None


def explicit_pieces(text: str, vocabulary: Vocabulary) -> list[tuple[Node, str]]:
    """Each single value in a LaTeX formula: our reading, and its text with symbols and products marked."""
    scanner = _read(text, vocabulary, True)[1]
    assert isinstance(scanner, LatexScanner)
    runs = [run for tokens in (scanner.tokens, *scanner.cells) for run in _values(tokens)]
    echoes = ["".join(token.echo for token in run) for run in runs]
    return [
        (parse(run, 0), echo) for run, echo in zip(runs, echoes, strict=True) if run[1:] or run[0].value.args
    ]


def _values(tokens: list[Token]) -> Iterator[list[Token]]:
    depth, cuts, enclosed = 0, [-1], True
    for i, token in enumerate(tokens):
        depth += (token.kind == "_OPEN") - (token.kind == "_CLOSE")
        enclosed &= depth > 0 or i == len(tokens) - 1
        if depth == 0 and token.kind in ("REL", "_COMMA"):
            cuts.append(i)
    if len(cuts) > 1:
        for start, end in zip(cuts, [*cuts[1:], len(tokens)], strict=True):
            yield from _values(tokens[start + 1 : end])
    elif enclosed and len(tokens) > 2:
        yield from _values(tokens[1:-1])
    elif not any("?" in token.echo for token in tokens):
        yield tokens
