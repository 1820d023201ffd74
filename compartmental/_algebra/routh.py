"""Routh's array and Hurwitz's determinants. Coefficients come highest power first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .matrices import Matrix, determinant
from .rational import ZERO, Rat


@dataclass(frozen=True)
class RouthTable:
    """The rows for s^n down to s^0, and the powers at which a special case was mended."""

    rows: Matrix
    zero_pivots: tuple[int, ...]
    zero_rows: tuple[int, ...]

    @property
    def first_column(self) -> list[Rat]:
        return [row[0] for row in self.rows]


def routh_table(coefficients: Sequence[Rat]) -> RouthTable:
    """Routh's array, in which the sign changes of the first column count roots with Re > 0.

    A row of zeros is replaced by the derivative of the row above. A row that starts with k zeros is
    multiplied by 1 + (-s²)^k, which is positive on the imaginary axis. Unlike the ε method, that
    stays right when there are imaginary roots too, as for s⁶+s⁵+3s⁴+3s³+3s²+2s+1.
    """
    degree = len(coefficients) - 1
    rows = [list(coefficients[0::2])]
    pivots, vanished = [], []
    for power in reversed(range(degree)):
        width, above = power // 2 + 1, rows[-1]
        if len(rows) == 1:
            row = list(coefficients[1::2])
        else:
            ratio = rows[-2][0] / above[0]
            row = [rows[-2][j + 1] - ratio * [*above, ZERO][j + 1] for j in range(width)]
        if not any(row):
            vanished.append(power)
            row = [above[j] * (power + 1 - 2 * j) for j in range(width)]
        elif not row[0]:
            pivots.append(power)
            k = next(j for j, a in enumerate(row) if a)
            row = [a + (-1) ** k * b for a, b in zip(row, row[k:] + [ZERO] * k, strict=True)]
        rows.append(row)
    return RouthTable(rows, tuple(pivots), tuple(vanished))


def hurwitz_determinant(coefficients: Sequence[Rat], order: int) -> Rat:
    def entry(k: int) -> Rat:
        return coefficients[k] if 0 <= k < len(coefficients) else ZERO

    # From the last row up, where the entries are few, so that the shared minors stay few.
    rows = [[entry(2 * j - i + 1) for j in reversed(range(order))] for i in reversed(range(order))]
    return determinant(rows)


def lienard_chipart(degree: int) -> range:
    """The orders of the determinants that, with positive coefficients, decide stability."""
    return range(2 if degree % 2 else 3, degree, 2)
