"""Formulas to SymPy and back. Only the Python interface needs SymPy, so the command starts without it."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from .._base.errors import InputError
from . import tree
from .names import FUNCTIONS, Vocabulary
from .reading import read, read_name
from .tree import Node

Expr: TypeAlias = Any


def to_sympy(node: Node, known: Mapping[str, Expr] | None = None) -> Expr:
    import sympy as sp

    @cache
    def reciprocal(node: Node) -> Expr:
        return sp.Pow(convert(node), -1)

    @cache
    def convert(node: Node) -> Expr:
        if node.op == "div":  # SymPy is slow to invert a product, and to sort unless the longest comes first
            top, bottom = (a.args if a.op == "mul" else [a] for a in node.args)
            runs = map(sp.Mul.make_args, [*map(convert, top), *map(reciprocal, bottom)])
            return sp.Mul(*(factor for run in sorted(runs, key=len, reverse=True) for factor in run))
        args = [convert(a) for a in node.args]
        match node.op:
            case "sym":
                return known[node.text] if known and node.text in known else sp.Symbol(node.text)
            case "num":
                return sp.Rational(*Fraction(node.text).as_integer_ratio())
            case "add":
                return sp.Add(*args)
            case "neg":
                return -args[0]
            case "mul":
                return sp.Mul(*args)
            case "pow":
                return sp.Pow(*args)
            case "call" if node.text in ("max", "min"):
                # SymPy would compare every pair of arguments, for minutes.
                return getattr(sp, node.text.capitalize())(
                    *args, evaluate=len(args) <= 3 and node.leaves < 12
                )
            case "call":
                return getattr(sp, "Abs" if node.text == "abs" else node.text)(*args)
            case "rel":
                signs = [{"=": "==", "~": "=="}.get(sign, sign) for sign in node.text.split()]
                return sp.And(*(sp.Rel(args[i], args[i + 1], sign) for i, sign in enumerate(signs)))
            case "matrix":
                return sp.ImmutableMatrix(args)
            case "cases":
                return sp.Piecewise(*((*case, True)[:2] for case in args))
        return tuple(args)

    return convert(node)


def from_sympy(expression: Expr, vocabulary: Vocabulary) -> Node:
    import sympy as sp
    from sympy.core.function import AppliedUndef

    def convert(e: Expr) -> Node:
        if isinstance(e, AppliedUndef) and not (len(e.args) == 1 and e.args[0].is_Symbol):
            raise InputError(f"{e} reads as a delay, which is not supported.", "Use a chain of classes.")
        if isinstance(e, sp.Symbol | AppliedUndef):
            return tree.sym(vocabulary.resolve(read_name(e.name), loosely=False))
        if e.is_Rational:
            return tree.num(Fraction(e.p, e.q))
        if e.is_Float:
            return tree.exactly(Fraction(repr(float(e))))
        if e.is_Add:
            return tree.add(sorted(map(convert, e.args), key=lambda term: term.op == "neg"))
        if e.is_Mul or (e.is_Pow and e.exp.is_negative):
            factors = sp.Mul.make_args(e)
            below = [f for f in factors if f.is_Pow and f.exp.is_negative]
            return tree.div(
                tree.mul(convert(f) for f in factors if f not in below),
                tree.mul(convert(1 / f) for f in below),
            )
        if e.is_Pow:
            return (
                tree.call("sqrt", convert(e.base))
                if e.exp == sp.S.Half
                else Node("pow", tuple(map(convert, e.args)))
            )
        if e.is_Relational:
            return tree.rel(convert(e.lhs), e.rel_op.replace("==", "="), convert(e.rhs))
        if isinstance(e, sp.Piecewise):
            return Node(
                "cases", tuple(tree.tuple_of(convert(p) for p in pair if p != sp.true) for pair in e.args)
            )
        if isinstance(e, sp.Tuple | sp.And):
            return tree.tuple_of(map(convert, e.args))
        if type(e).__name__.lower() in FUNCTIONS:
            return tree.call(type(e).__name__.lower(), *map(convert, e.args))
        raise InputError(f"{e} cannot be used in a formula.", "Use sympy.Symbol for I, E, S, N and pi.")

    if isinstance(expression, sp.MatrixBase):
        return tree.matrix([convert(e) for e in row] for row in expression.tolist())
    if not isinstance(expression, sp.Basic):
        raise InputError(f"{expression!r} is not a formula.", "Give text, a number or a SymPy expression.")
    return convert(expression)


def to_node(formula: object, vocabulary: Vocabulary) -> Node:
    """Text, a number, a sequence of formulas, or anything of SymPy's."""
    if isinstance(formula, Node):
        return formula.rewritten(
            lambda n: tree.sym(vocabulary.resolve(n.text, False)) if n.op == "sym" else None
        )
    if isinstance(formula, str):
        return read(formula, vocabulary)
    if isinstance(formula, Fraction):
        return tree.num(formula)
    if isinstance(formula, list | tuple):
        return tree.tuple_of(to_node(item, vocabulary) for item in formula)
    if type(formula).__module__.startswith("sympy"):
        return from_sympy(formula, vocabulary)
    if isinstance(formula, bool | dict) or not str(formula)[-1:].isdigit():
        raise InputError(f"{formula!r} is not a formula.", "Give text in quotes, or a number.")
    return read(str(formula), vocabulary)
