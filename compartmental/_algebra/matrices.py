"""Matrices of rational functions, as lists of rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

from .._base.errors import Undefined
from .graphs import strong_components
from .rational import ONE, ZERO, Rat, Value, product, together, total

Matrix: TypeAlias = list[list[Rat]]


def identity(n: int) -> Matrix:
    return [[ONE if i == j else ZERO for j in range(n)] for i in range(n)]


def transpose(A: Matrix) -> Matrix:
    return [list(column) for column in zip(*A, strict=True)]


def dot(u: Iterable[Rat], v: Iterable[Rat]) -> Rat:
    return total(a * b for a, b in zip(u, v, strict=True) if a and b)


def multiply(A: Matrix, B: Matrix) -> Matrix:
    columns = transpose(B)
    return [[dot(row, column) for column in columns] for row in A]


def subtract(A: Matrix, B: Matrix) -> Matrix:
    return [[a - b if b else a for a, b in zip(r, s, strict=True)] for r, s in zip(A, B, strict=True)]


def mapped(A: Matrix, change: Callable[[Rat], Rat]) -> Matrix:
    return [[change(a) if a else a for a in row] for row in A]


def substituted(A: Matrix, values: Mapping[str, Value]) -> Matrix:
    return mapped(A, lambda a: a.subs(values))


def minor(A: Matrix, rows: Sequence[int], columns: Sequence[int] | None = None) -> Matrix:
    return [[A[i][j] for j in (rows if columns is None else columns)] for i in rows]


def trace(A: Matrix) -> Rat:
    return total(row[i] for i, row in enumerate(A))


def jacobian(functions: Iterable[Rat], names: Sequence[str]) -> Matrix:
    rows = []
    for f in functions:
        free = f.free
        rows.append([f.diff(name) if name in free else ZERO for name in names])
    return rows


def pattern(A: Matrix) -> dict[int, list[int]]:
    return {i: [j for j, a in enumerate(row) if a] for i, row in enumerate(A)}


def blocks(A: Matrix) -> list[list[int]]:
    """The index sets of the irreducible diagonal blocks."""
    return strong_components(pattern(A))


def solve(A: Matrix, B: Matrix, shorten: Callable[[Rat], Rat] = lambda a: a) -> Matrix:
    """X with AX = B, by sparse elimination. `shorten` may give a name to each new entry."""
    n = len(A)
    rows = [{j: a for j, a in enumerate([*A[i], *B[i]]) if a} for i in range(n)]
    for k in range(n):
        pivot = next((i for i in range(k, n) if k in rows[i]), None)
        if pivot is None:
            raise Undefined
        rows[k], rows[pivot] = rows[pivot], rows[k]
        for row in rows[k + 1 :]:
            if k in row:
                ratio = row.pop(k) / rows[k][k]
                for j, a in rows[k].items():
                    if j != k and (entry := row.pop(j, ZERO) - ratio * a):
                        row[j] = shorten(entry)
    X: Matrix = [[] for _ in range(n)]
    for k in reversed(range(n)):
        for c in range(len(B[k])):
            known = total(a * X[j][c] for j, a in rows[k].items() if k < j < n and X[j][c])
            rest = rows[k].get(n + c, ZERO) - known
            X[k].append(shorten(rest / rows[k][k]) if rest else ZERO)
    return X


def inverse(A: Matrix) -> Matrix:
    return solve(A, identity(len(A)))


def echelon(A: Matrix, is_zero: Callable[[Rat], bool] = lambda a: not a) -> dict[int, tuple[int, list[Rat]]]:
    """The reduced echelon form: for each pivot column, the row of A that brought it, and the reduced row."""
    basis: dict[int, tuple[int, list[Rat]]] = {}
    for i, row in enumerate(A):
        for column, (_, other) in basis.items():
            row = _eliminate(row, other, column)
        row = [ZERO if is_zero(a) else a for a in row]
        pivot = next((j for j, a in enumerate(row) if a), None)
        if pivot is not None:
            row = [a / row[pivot] for a in row]
            basis = {c: (k, _eliminate(other, row, pivot)) for c, (k, other) in basis.items()}
            basis[pivot] = i, row
    return basis


def _eliminate(row: list[Rat], other: list[Rat], column: int) -> list[Rat]:
    ratio = row[column]
    return [a - ratio * b if b else a for a, b in zip(row, other, strict=True)] if ratio else row


def nullspace(A: Matrix, columns: int) -> Matrix:
    basis = echelon(A)
    return [
        [-basis[j][1][free] if j in basis else ONE if j == free else ZERO for j in range(columns)]
        for free in range(columns)
        if free not in basis
    ]


def common_denominator(values: Iterable[Rat]) -> Rat:
    result = ONE
    for value in values:
        result *= (result * value).den
    return result


def charpoly(A: Matrix) -> list[Rat]:
    """The coefficients of det(λI - A), highest power first, by Berkowitz's division-free method."""
    n = len(A)
    flat = together(a for row in A for a in row)
    A = [flat[i * n : (i + 1) * n] for i in range(n)]
    poly = [ONE]
    for k in range(n):
        row, column = A[k][:k], [A[i][k] for i in range(k)]
        toeplitz = [ONE, -A[k][k]]
        for step in range(k):
            toeplitz.append(-dot(row, column))
            if step < k - 1:
                column = [dot(A[i][:k], column) for i in range(k)]
        poly = [total(toeplitz[i - j] * poly[j] for j in range(min(i, k) + 1)) for i in range(k + 2)]
    return poly


def determinant(A: Matrix) -> Rat:
    return product(_expand_minors(minor(A, block)) for block in blocks(A))


def _expand_minors(A: Matrix) -> Rat:
    """Laplace's expansion with shared minors: no division, and quick on sparse or small matrices."""
    minors = {0: ONE}
    for row in A:
        grown: dict[int, Rat] = {}
        for used, value in minors.items():
            for j, a in enumerate(row):
                if a and not used >> j & 1:
                    term = value * (-a if (used >> j).bit_count() % 2 else a)
                    grown[used | 1 << j] = grown.get(used | 1 << j, ZERO) + term
        minors = grown
    return total(minors.values())


def second_compound(A: Matrix) -> Matrix:
    """The second additive compound, whose eigenvalues are the sums λ_i + λ_j with i < j."""
    pairs = list(combinations(range(len(A)), 2))

    def entry(i: int, j: int, k: int, m: int) -> Rat:
        terms = [(j == m, A[i][k]), (i == k, A[j][m]), (j == k, -A[i][m]), (i == m, -A[j][k])]
        return total(a for present, a in terms if present)

    return [[entry(i, j, k, m) for k, m in pairs] for i, j in pairs]
