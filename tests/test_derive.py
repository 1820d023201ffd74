"""Results against hand algebra and the literature."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import exactly, example, formula, paper, same, seir, staged

from compartmental import Gap, InputError, Model, derive


def flows(*listed, **tables):
    return derive(Model.from_flows(listed, **tables))


def test_seir():
    found = derive(seir())
    assert found.infected == ("E", "I")
    assert same(found.R0.formula, "beta*sigma/((sigma + mu)*(gamma + mu))")
    assert same(found.endemic[0].in_R0["I"], "mu*(R0 - 1)/beta")
    assert same(found.sensitivity["sigma"], "mu/(sigma + mu)")
    assert same(found.next_generation.V_inverse[1, 0], "sigma/((sigma + mu)*(gamma + mu))")
    assert same(found.region.rates["N"], "mu*(1 - S - E - I - R)")
    assert found.stability().verdict == "proved"


def test_index_of_an_endemic_coordinate():
    assert same(derive(seir()).indices("S")["gamma"], "gamma/(gamma + mu)")


@pytest.mark.parametrize(("incidence", "R0"), [("beta*S*I/N", "beta/gamma"), ("beta*S*I", "beta*N/gamma")])
def test_a_closed_population_has_an_R0(incidence, R0):
    found = flows(f"S -> I : {incidence}", "I -> R : gamma*I", definitions={"N": "S + I + R"})
    assert same(found.R0.formula, R0)


def test_a_weak_strain_stays_in_the_maximum():
    found = flows("-> S : mu", "S -> I1 : beta1*S*I1", "S -> I2 : beta2*S*I2/100000", "each -> : mu*each")
    assert exactly(found.R0.formula, {"mu": 1, "beta1": 1, "beta2": 300000}) == 3


def test_infected_births_that_outrun_removal_are_new_infections():
    equations = {"S": "Lambda - beta*S*I - mu*S", "I": "beta*S*I + q*b*I - (gamma + mu)*I"}
    values = {"Lambda": 1, "beta": 0.001, "mu": 0.1, "gamma": 0.1, "q": 0.5, "b": 0.6}
    assert float(derive(Model.from_equations(equations, parameters=values)).values().R0) == pytest.approx(
        1.55
    )


def test_ross_macdonald_has_a_square_root():
    model = Model.from_equations({"x": "a*b*m*y*(1 - x) - r*x", "y": "a*c*x*(1 - y) - mu*y"})
    assert same(derive(model).R0.formula ** 2, "a**2*b*c*m/(r*mu)")
    assert same(derive(model).type_reproduction["x"], "a**2*b*c*m/(r*mu)")


def test_routes_of_infection():
    routes = derive(staged(2)).R0.routes
    assert same(routes["I_2"], "Lambda/mu*beta_2*nu_1/((nu_1 + mu)*(nu_2 + mu))")


def test_a_contact_matrix_gives_a_number_and_indices_by_perron_vectors():
    B = np.array([[3, 1, 2], [1, 2, 1], [4, 1, 5]])
    listed = [f"-> S_{i} : mu" for i in range(3)] + ["each -> : mu*each"]
    listed += [f"S_{i} -> I_{i} : b_{i}_{j}*S_{i}*I_{j}" for i in range(3) for j in range(3)]
    found = flows(*listed, parameters={"mu": 2} | {f"b_{i}_{j}": int(x) for (i, j), x in np.ndenumerate(B)})
    radius = abs(np.linalg.eigvals(B)).max()
    nudged = abs(np.linalg.eigvals(B + np.diag([3e-7, 0, 0]))).max()
    assert found.R0.formula is None
    assert float(found.values().R0) == pytest.approx(radius / 2)
    assert float(found.values().sensitivity["b_0_0"]) == pytest.approx((nudged / radius - 1) * 1e7, rel=1e-4)


def test_immigration_of_infectives_has_no_R0_but_an_equilibrium():
    found = flows("-> S : a", "-> I : b", "S -> I : S*I", "each -> : each", parameters={"a": 3, "b": 1})
    with pytest.raises(Gap):
        _ = found.R0
    (point,) = found.values().endemic
    assert float(point.state["I"]) == pytest.approx((3 + 13**0.5) / 2)  # I² - 3I - 1 = 0


def test_limited_treatment_has_two_endemic_points_below_the_threshold():
    values = {"A": 14, "beta": 1, "mu": 1, "epsilon": 1, "c": 9, "r": 0.5, "d": 0.5, "I_max": 0.1}
    found = derive(paper("limited-treatment").with_values(values)).values()
    # With treatment at capacity, (I + 1)(2I + 0.9) = 7I.
    assert found.R0 < 1
    assert sorted(float(p.state["I"]) for p in found.endemic) == pytest.approx([0.25, 1.8])


def test_a_long_chain_of_immunity_can_oscillate():
    waning = [f"R_{i} -> {f'R_{i + 1}' if i < 3 else 'S'} : omega*R_{i}" for i in (1, 2, 3)]
    found = flows("S -> I : beta*S*I/N", "I -> R_1 : gamma*I", *waning, definitions={"N": "S+I+R_1+R_2+R_3"})
    verdict = found.stability()
    beta, gamma, omega = (float(verdict.counterexample[p]) for p in ("beta", "gamma", "omega"))
    force = (beta - gamma) / (1 + 3 * gamma / omega)
    J = [[-force] * 4, [gamma, -omega, 0, 0], [0, omega, -omega, 0], [0, 0, omega, -omega]]
    assert verdict.verdict == "refuted"
    assert np.linalg.eigvals(J).real.max() > 0


def test_a_growing_population_is_offered_the_rescaling():
    with pytest.raises(Gap, match=r"no disease-free equilibrium.*proportions"):
        _ = derive(paper("growing")).disease_free


def test_proportions_follow_the_quotient_rule():
    model = paper("growing")
    point = {**model.parameters, "S": 5, "I": 3, "R": 2, "s": "1/2", "i": "3/10", "r": "1/5"}
    rates = {name: exactly(rate, point) for name, rate in model.equations.items()}
    for name, rate in model.in_proportions().equations.items():
        size = point[name.upper()]
        assert exactly(rate, point) == rates[name.upper()] / 10 - size * sum(rates.values()) / 100


def test_the_reduced_system():
    assert seir().reduced().compartments == ("S", "E", "I")


def test_any_precision():
    model = Model.from_equations({"x": "2*y*(1 - x) - x", "y": "x*(1 - y) - y"})
    with mpmath.workdps(60):
        assert abs(derive(model).values(50).R0 - mpmath.sqrt(2)) < 1e-49


def test_sympy_input_and_the_ode_system():
    model = Model.from_equations({sp.Symbol("S"): formula("1 - S - beta*S*I"), "I": formula("beta*S*I - I")})
    S, I = (sp.Function(name)(sp.Symbol("t")) for name in "SI")
    assert sp.expand(model.odes[1].rhs - (formula("beta") * S * I - I)) == 0


@pytest.mark.parametrize(
    ("equations", "word"), [({"I": "beta*I(t - tau)"}, "delay"), (({"D^alpha I": "-I"}), "fractional")]
)
def test_what_is_no_ordinary_equation_is_refused_by_name(equations, word):
    with pytest.raises(InputError, match=word):
        Model.from_equations(equations)


def test_a_step_out_of_time_is_a_gap():
    with pytest.raises(Gap, match="time"):
        _ = derive(staged(30), timeout=1e-4).endemic


def test_records_show_as_mathematics():
    found = derive(example("vaccine"))
    assert r"\frac" in found.R0._repr_latex_()
    assert r"\begin{pmatrix}" in found.next_generation._repr_latex_()
    assert r"\mathcal{R}_0" in found._repr_markdown_()
