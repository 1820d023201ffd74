"""What must be positive for a matrix to be stable."""

from __future__ import annotations

from functools import reduce

from .._algebra import matrices
from .._algebra.domain import Domain
from .._algebra.identities import reduce_radicals
from .._algebra.matrices import Matrix
from .._algebra.rational import Rat, together, total, variable
from .._algebra.routh import hurwitz_determinant, lienard_chipart
from .._base.errors import TooLarge

EIGENVALUE = "~lambda"  # no user's name can clash with it
_LARGEST_BLOCK = 12


def characteristic_factors(J: Matrix) -> list[tuple[list[Rat], int]]:
    """The irreducible factors of det(λI - J) with multiplicities; polynomial coefficients, highest first."""
    found: dict[Rat, int] = {}
    for block in matrices.blocks(J):
        if len(block) > _LARGEST_BLOCK:
            raise TooLarge
        n = len(block)
        x, *flat = together([variable(EIGENVALUE), *(J[i][j] for i in block for j in block)])
        rows = [[(x if i == j else 0) - flat[i * n + j] for j in range(n)] for i in range(n)]
        cleared = [[a * d for a in row] for row in rows for d in [matrices.common_denominator(row)]]
        whole = reduce_radicals(matrices.determinant(cleared)).num
        whole /= reduce(Rat.gcd, sorted(whole.coefficients(EIGENVALUE), key=lambda c: c.size))
        for factor, multiplicity in whole.factors():
            if EIGENVALUE in factor.variables:
                found[factor] = found.get(factor, 0) + multiplicity
    factors = [
        (factor.coefficients(EIGENVALUE)[::-1], multiplicity) for factor, multiplicity in found.items()
    ]
    return sorted(factors, key=lambda entry: len(entry[0]))


def is_compartmental(A: Matrix, domain: Domain) -> bool:
    """Whether an irreducible A is stable because its columns only pass things on, and one leaks."""
    if any(a and domain.plain_sign(a) <= 0 for i, row in enumerate(A) for j, a in enumerate(row) if i != j):
        return False
    leaks = [leak for column in zip(*A, strict=True) if (leak := -total(column))]
    return bool(leaks) and all(domain.plain_sign(leak) > 0 for leak in leaks)


def hurwitz_conditions(J: Matrix, domain: Domain) -> list[Rat]:
    """Functions that are all positive exactly when J is stable (Liénard and Chipart)."""
    found = []
    for block in matrices.blocks(J):
        A = matrices.minor(J, block)
        if len(A) == 1:
            found.append(-A[0][0])
        elif not is_compartmental(A, domain):
            for coefficients, _ in characteristic_factors(A):
                monic = [c / coefficients[0] for c in coefficients]
                found += monic[1:] + [hurwitz_determinant(monic, k) for k in lienard_chipart(len(monic) - 1)]
    return found
