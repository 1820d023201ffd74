"""How wide a formula is when TeX sets it in 11 pt, estimated a little high."""

from __future__ import annotations

import re
from functools import lru_cache

from .._notation.names import GREEK, parts
from .._notation.tree import Node

_LEVELS = ("add", "neg", "pm", "mp", "rel")


@lru_cache(maxsize=50_000)
def width(node: Node) -> float:
    args = node.args
    match node.op:
        case "sym":
            base, subscripts, mark = parts(node.text)
            below = sum(0.75 * _letters(s) + 2 for s in subscripts)
            return (
                14.5
                if node.text == "R0"
                else _letters(base) + max(below, 5 * mark.count("star") or 5 * (mark == "zero"))
            )
        case "num":
            return 5.5 * len(node.text) + 26 * ("e" in node.text)
        case "raw":
            text = node.text.partition("|")[0]
            if found := re.search(r"\\frac\{(.*?)\}\{(.*)\}", text):
                text = text[: found.start()] + max(found[1], found[2], key=len) + text[found.end() :]
            return (
                6.5
                * len(
                    re.sub(
                        r"[{}_^ ]|\\(?:math\w+|left\.|right|operatorname)",
                        "",
                        re.sub(r"\\(?!math|left|right|oper)[a-zA-Z]+", "xx", text),
                    )
                )
                + 3
            )
        case "add":
            return (
                sum(
                    width(a.args[0]) + _brackets(a.args[0])
                    if a.op in ("neg", "pm")
                    else width(a) + _brackets(a)
                    for a in args
                )
                + 13.5 * len(args)
                - (5 if args[0].op == "neg" else 13.5)
            )
        case "neg" | "pm" | "mp":
            return 9 + width(args[0]) + _brackets(args[0])
        case "mul":
            return sum(width(a) + _brackets(a) + 8 * (a.op == "num" and i > 0) for i, a in enumerate(args))
        case "div":
            return max(map(width, args)) + 3
        case "pow":
            return (
                width(args[0])
                + 10 * (bool(args[0].args) or "star" in args[0].text)
                + 0.8 * width(args[1])
                + 6 * (args[1].op == "div")
            )
        case "rel":
            return sum(map(width, args)) + 15 * (len(args) - 1)
        case "matrix" | "cases":
            columns = [
                max(_cell(row.args[j]) for row in args if j < len(row.args)) for j in range(len(args[0].args))
            ]
            return sum(columns) + 10 * len(columns) + 14
    return sum(map(width, args)) + 9 * len(args) + (8 if node.text in ("", "sqrt") else 30)


def _cell(node: Node) -> float:
    """A fraction in a matrix is set in smaller type, with no space around its signs."""
    is_fraction = (node.args[0] if node.op == "neg" else node).op == "div"
    return 0.8 * width(node) + 4 if is_fraction else width(node)


def _brackets(node: Node) -> float:
    if node.op not in _LEVELS:
        return 0
    return 20 if any(n.op in ("div", "call") for n in node.walk()) else 9


def _letters(word: str) -> float:
    if word in GREEK:
        return 8.5 if word[0].isupper() else 6.8
    return sum(11.5 if c in "MW" else 9.7 if c.isupper() or c in "mw" else 6 for c in word)
