"""Routh's array and the second additive compound, for any polynomial or matrix."""

from __future__ import annotations

from itertools import pairwise

from .._algebra import matrices
from .._algebra.routh import hurwitz_determinant, routh_table
from .._base import limits
from .._base.clock import time_limit
from .._base.errors import InputError
from .._notation import tree
from .._notation.meaning import to_matrix, to_rat
from .._notation.names import Vocabulary
from .._notation.sympy_bridge import to_node, to_sympy
from .._notation.writing import Writer
from .records import Compound, RouthArray


def routh(polynomial: object, variable: object = None) -> RouthArray:
    """The Routh array of a polynomial, or of a list of its coefficients from the highest power down.

    Without `variable` it is the only symbol, or the first of lambda, s, x and z that occurs.
    Zero pivots and rows of zeros are mended so that sign changes still count the roots with Re > 0.
    """
    vocabulary, write = Vocabulary(is_open=True), Writer()
    node = to_node(polynomial, vocabulary)
    with time_limit(limits.SECONDS):
        if node.op == "tuple":
            coefficients = [to_rat(a) for a in node.args]
        else:
            usual = (
                node.symbols
                if len(node.symbols) == 1
                else [n for n in ("lambda", "s", "x", "z") if n in node.symbols]
            )
            name = to_node(variable, vocabulary).text if variable is not None else next(iter(usual), "")
            value = to_rat(node)
            if (
                name not in value.num.variables
                or name in value.den.free
                or any(name in value.ring.variable(k).free for k in value.atoms)
            ):
                raise InputError("this is not a polynomial in a known variable.", "Name it with variable=.")
            coefficients = [c / value.den for c in reversed(value.coefficients(name))]
        if len(coefficients) < 2 or not coefficients[0]:
            raise InputError(
                "the polynomial needs degree 1 or more, and a leading coefficient that is not 0."
            )
        table = routh_table(coefficients)
        column, width = table.first_column, len(table.rows[0])
        # With no special case, each Hurwitz determinant is the one before times a pivot.
        determinants = [column[1]]
        for order in range(2, len(column)):
            regular = not (table.zero_pivots or table.zero_rows)
            determinants.append(
                determinants[-1] * column[order] if regular else hurwitz_determinant(coefficients, order)
            )
        determinants[0] = coefficients[1]
        changes = (
            sum(a.lead * b.lead < 0 for a, b in pairwise(column))
            if all(a.is_constant for a in column)
            else None
        )
        array = tree.matrix([*map(write, row), *[tree.ZERO] * (width - len(row))] for row in table.rows)
        written = (tuple(to_sympy(write(a)) for a in listed) for listed in (column, determinants))
        return RouthArray(to_sympy(array), *written, table.zero_pivots, table.zero_rows, changes)  # type: ignore[call-arg,arg-type]


def second_compound(matrix: object) -> Compound:
    """The second additive compound, with Li and Wang's conditions for the matrix to be stable."""
    with time_limit(limits.SECONDS):
        A, write = to_matrix(to_node(matrix, Vocabulary(is_open=True)), to_rat), Writer()
        if len(A) != len(A[0]) or len(A) < 2:
            raise InputError("the matrix must be square, with two rows or more.")
        compound = matrices.second_compound(A)
        positive = [matrices.determinant(A) * (-1) ** len(A)]
        positive = (
            [-matrices.trace(A), *positive, -matrices.determinant(compound)] if len(A) == 3 else positive
        )
        return Compound(
            to_sympy(write.matrix(compound)),
            tuple(to_sympy(tree.rel(write(p), ">", tree.ZERO)) for p in positive),
        )
