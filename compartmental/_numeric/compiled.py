"""Formulas as functions of floats or NumPy arrays, built from closures and never from source code."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from .._notation.tree import Node, links

Function = Callable[[Mapping[str, Any]], Any]
_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add, "mul": operator.mul, "div": operator.truediv, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne,
}  # fmt: skip
_FOR_FLOATS: dict[str, Callable[..., Any]] = {"max": max, "min": min, "abs": abs, "pow": math.pow}


def compiled(node: Node, arrays: bool = False) -> Function:
    def function(name: str) -> Callable[..., Any]:
        if arrays:
            import numpy as np

            found: Callable[..., Any] = getattr(
                np, {"max": "maximum", "min": "minimum", "pow": "power"}.get(name, name)
            )
            return found
        return _FOR_FLOATS.get(name) or getattr(math, name)

    if node.op == "sym":
        return operator.itemgetter(node.text)
    if node.op == "num":
        value = float(min(Fraction(node.text), Fraction(10**308)))
        return lambda known: value
    if node.op == "cases":
        return _cases(node)
    parts = [compiled(a, arrays) for a in node.args]
    first = parts[0]
    if len(parts) == 1:
        unary = operator.neg if node.op == "neg" else function(node.text)
        return lambda known: unary(first(known))
    binary = _OPERATORS.get(node.text or node.op) or function(node.text or node.op)
    if len(parts) == 2:
        second = parts[1]
        return lambda known: binary(first(known), second(known))
    return lambda known: reduce(binary, [part(known) for part in parts])


def _cases(node: Node) -> Function:
    cases = [
        (compiled(c.args[0]), [compiled(link) for chain in c.args[1:] for link in links(chain)])
        for c in node.args
    ]

    def value(known: Mapping[str, Any]) -> Any:
        for piece, tests in cases:
            if all(test(known) for test in tests):
                return piece(known)
        # Outside every case, as at I = 0 for 0 < I <= K: the one that fails by least.
        return max(cases, key=lambda case: sum(bool(test(known)) for test in case[1]) - len(case[1]))[0](
            known
        )

    return value
