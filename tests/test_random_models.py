"""The package on random models, against SymPy's derivatives and NumPy's eigenvalues."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, find, given, settings
from hypothesis import strategies as st
from support import abscissa, exactly, example, jacobian, seir

from compartmental import Gap, InputError, check, derive
from compartmental.testing import assert_claim, models, parameters, states

few = settings(max_examples=15)
small_models = models(max_infected=2)


def moderate(model):
    """Values at which floating point can be trusted."""
    sizes = st.fractions("1/10", "9/10", max_denominator=20)
    return st.fixed_dictionaries(
        {p: sizes.map(lambda x, p=p: x * 9 if "beta" in p else x) for p in model.parameters}
    )


@settings(max_examples=30)
@given(models(), st.data())
def test_R0_is_the_spectral_radius_and_the_threshold(model, data):
    found, point = derive(model), data.draw(moderate(model))
    free = {name: exactly(x, point) for name, x in found.disease_free.state.items()}
    assert all(exactly(rate, point | free) == 0 for rate in model.equations.values())
    J = jacobian(model, point | free)
    without = jacobian(model, point | free | {p: 0 for p in point if "beta" in p})
    rows = [model.compartments.index(name) for name in found.infected]
    F, V = (np.array(A.extract(rows, rows), float) for A in (J - without, -without))
    R0 = float(exactly(found.R0.formula, point))
    assert pytest.approx(abs(np.linalg.eigvals(F @ np.linalg.inv(V))).max()) == R0
    assert R0 == 1 or (abscissa(J) > 0) == (R0 > 1)


@few
@given(models(), st.data())
def test_equilibria_have_no_residual_and_the_stability_of_their_eigenvalues(model, data):
    point = data.draw(moderate(model))
    found = derive(model.with_values(point)).values()
    assert found.endemic or found.R0 <= 1
    for equilibrium in found.endemic:
        at = point | {name: Fraction(float(x)) for name, x in equilibrium.state.items()}
        assert max(abs(exactly(rate, at)) for rate in model.equations.values()) < 1e-10
        assert equilibrium.stable == (abscissa(jacobian(model, at)) < 0)


@few
@given(st.just(example("vaccine")) | small_models, st.data())
def test_the_polynomial_at_an_endemic_point_has_the_eigenvalues_as_roots(model, data):
    found, point = derive(model), data.draw(moderate(model))
    equilibria = derive(model.with_values(point)).values().endemic
    assume(equilibria)
    state = {name: Fraction(float(x)) for name, x in equilibria[0].state.items()}
    stars = {f"{name}_star": x for name, x in (state | {"N": sum(state.values())}).items()}
    polynomial = exactly(found.linearisation(0).polynomial, point | stars | {"N": stars["N_star"]})
    ours = np.array(sp.Poly(polynomial).all_coeffs(), float)
    theirs = np.poly(np.array(jacobian(model, point | state), float))
    assert ours == pytest.approx(theirs[: len(ours)])  # a conserved total adds the root 0


@few
@given(small_models)
def test_every_derived_formula_is_proved(model):
    found = derive(model)
    assert_claim(model, found.R0.formula, of="R0")
    assert_claim(model, tuple(found.disease_free.state.values()), of="state", at="disease-free")
    assert_claim(model, found.next_generation.K, of="K")
    assert_claim(model, found.linearisation().jacobian, of="jacobian", at="disease-free")
    for name, index in found.sensitivity.items():
        assert_claim(model, index, of=f"sensitivity.{name}")
    for family in (family for family in found.endemic if family.root is None):
        assert_claim(model, tuple(family.state.values()), of="state", at="endemic")


@settings(max_examples=25)
@given(small_models, st.data())
def test_every_mutant_that_differs_is_refuted(model, data):
    right = derive(model).sensitivity["mu"]
    part = data.draw(st.sampled_from(list(sp.preorder_traversal(right))))
    other = sp.Symbol(data.draw(st.sampled_from(list(model.parameters))))
    mutant = right.xreplace({part: data.draw(st.sampled_from([-part, 2 * part, part + other, other]))})
    difference = exactly(mutant - right, data.draw(moderate(model)))
    assume(difference.is_Rational and difference != 0)
    verdict = check(model, mutant, of="sensitivity.mu")
    assume(verdict.verdict != "unread")  # a symbol in an exponent
    assert verdict.verdict == "refuted"
    assert exactly(mutant - right, verdict.counterexample) != 0


def change(model, function, point):
    return sum(exactly(function.diff(sp.Symbol(n)) * rate, point) for n, rate in model.equations.items())


@few
@given(small_models, st.data())
def test_a_proved_linear_function_decreases(model, data):
    found, point = derive(model), data.draw(parameters(model, where="R0 < 1"))
    theorem = found.global_stability()
    assume(theorem.verdict == "proved")
    shares = {name: x / (1 + x) for name, x in data.draw(states(model)).items()}
    state = {n: shares[n] * exactly(x, point) for n, x in found.disease_free.state.items()}
    room = point["Lambda"] / point["mu"] - sum(state.values())
    state |= {n: shares[n] * room / len(state) for n in found.infected}
    assert change(model, theorem.lyapunov, point | state) <= 0


@settings(max_examples=10)
@given(
    small_models.filter(lambda m: not {"a", "omega"} & set(m.parameters) and "N" not in repr(m)), st.data()
)
def test_a_proved_volterra_function_decreases(model, data):
    theorem = derive(model).global_stability(0)
    assume(theorem.verdict == "proved")
    point = data.draw(parameters(model, where="R0 > 1"))
    (endemic,) = derive(model.with_values(point)).values(80).endemic
    star = {f"{name}_star": Fraction(x.man) * Fraction(2) ** x.exp for name, x in endemic.state.items()}
    assert change(model, theorem.lyapunov, point | star | data.draw(states(model))) < 1e-40


@few
@given(small_models, st.data())
def test_the_direction_agrees_with_a_count_beside_the_threshold(model, data):
    found, point = derive(model), data.draw(moderate(model))
    R0 = exactly(found.R0.formula, point)

    def scaled(factor):
        return point | {p: x * factor / R0 for p, x in point.items() if "beta" in p}

    def near_zero(factor):
        points = derive(model.with_values(scaled(factor))).values().endemic
        return sum(p.state["I_1"] < 1e-4 for p in points)

    a = exactly(found.bifurcation.a, scaled(1))
    assert found.bifurcation.direction in ("either", "undecided", "backward" if a > 0 else "forward")
    tiny = sp.Rational(1, 10**12)
    assert (near_zero(1 - tiny), near_zero(1 + tiny)) == ((1, 0) if a > 0 else (0, 1))


@given(parameters(seir(), where=["R0 > 1", "sigma < gamma"]))
def test_drawn_parameters_meet_their_conditions(p):
    assert p["beta"] * p["sigma"] > (p["sigma"] + p["mu"]) * (p["gamma"] + p["mu"])
    assert 0 < p["sigma"] < p["gamma"]


def test_parameters_shrink_to_simple_values():
    assert set(find(parameters(seir()), lambda _: True).values()) == {1}


def test_an_impossible_condition_is_an_error():
    with pytest.raises((InputError, Gap), match="no admissible"):
        parameters(seir(), where="mu < 0")
