from itertools import combinations

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

from compartmental import InputError, routh, second_compound
from compartmental._algebra.certificates import Certificate, Coefficients, Given, Problem, Split, verify
from compartmental._algebra.conditions import Condition
from compartmental._algebra.rational import variable

s = sp.Symbol("s")
small = st.integers(-3, 3)
matrices = st.integers(2, 5).flatmap(
    lambda n: st.lists(st.lists(small, min_size=n, max_size=n), min_size=n, max_size=n)
)


@given(st.lists(st.tuples(small, st.integers(0, 3)), min_size=1, max_size=4))
def test_sign_changes_count_planted_roots(roots):
    factors = [(s - a) ** 2 + b**2 if b else s - a for a, b in roots]
    found = routh(sp.Poly(sp.prod(factors), s).all_coeffs())
    assert found.sign_changes == sum(2 if b else 1 for a, b in roots if a > 0)


@given(st.lists(small, min_size=2, max_size=7))
def test_sign_changes_count_numerical_roots(rest):
    roots = np.roots([1, *rest])
    assume(abs(roots.real).min() > 1e-3)
    assert routh([1, *rest]).sign_changes == (roots.real > 0).sum()


def test_zero_pivot():
    found = routh("s^5 + 2*s^4 + 2*s^3 + 4*s^2 + 11*s + 10")
    assert (found.zero_pivots, found.sign_changes) == ((3,), 2)


def test_row_that_vanishes_only_after_expansion():
    assert routh("x^3 + a*x^2 + (b + 1)*x + a*b + a").zero_rows == (1,)


def test_hurwitz_determinants_of_a_quartic():
    a, b, c, d = sp.symbols("a:d")
    found = routh(s**4 + a * s**3 + b * s**2 + c * s + d).hurwitz_determinants
    assert sp.expand(found[2] - (a * b * c - c**2 - a**2 * d)) == 0


@given(matrices)
def test_compound_has_the_pairwise_sums_of_eigenvalues(rows):
    sums = [a + b for a, b in combinations(np.linalg.eigvals(np.array(rows, float)), 2)]
    ours = np.array(second_compound(rows).matrix.charpoly().all_coeffs(), float)
    assert np.allclose(ours, np.poly(sums), atol=1e-6 * abs(ours).max())


@given(st.lists(st.integers(-5, 2), min_size=9, max_size=9))
def test_three_conditions_decide_a_three_by_three_matrix(entries):
    A = np.array(entries).reshape(3, 3)
    largest = np.linalg.eigvals(A).real.max()
    assume(abs(largest) > 1e-3)
    assert all(second_compound(A.tolist()).conditions) == (largest < 0)


@pytest.mark.parametrize("call", [lambda: routh("exp(s) + s"), lambda: second_compound([[1, 2, 3]])])
def test_bad_arguments(call):
    with pytest.raises(InputError):
        call()


def test_the_checker_takes_no_forged_certificate():
    x, y, one = variable("x"), variable("y"), variable("x") ** 0
    false, true = Problem(Condition(x - y)), Problem(Condition(x**2 - x * y + y**2))
    forged = [Coefficients(), Coefficients(x - y), Coefficients(squares=((-y, one),)), Given(), Split(x - y)]
    assert not any(verify(false, Certificate(step)) for step in forged)
    assert verify(true, Certificate(Coefficients(x + y)))
