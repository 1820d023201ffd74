"""Bifurcation, global stability, control and global sensitivity."""

import pytest
from support import exactly, example, paper, same, seir, staged

from compartmental import Model, check, derive


def virus():
    equations = {"T": "s - d*T - k*T*V", "I": "k*T*V - delta*I", "V": "p*I - c*V"}
    return Model.from_equations(equations)


@pytest.mark.parametrize("name", ["seir", "sveihr", "masks"])
def test_forward(name):
    assert derive(paper(name)).bifurcation.direction == "forward"


def test_an_assumption_settles_signs():
    equations = {"S": "r*S*(1 - S/K) - beta*S*I/(1 + a*S) - mu*S", "I": "beta*S*I/(1 + a*S) - d*I"}
    found = derive(Model.from_equations(equations))
    assert same(found.R0.formula, "beta*K*(r - mu)/(d*(r + a*K*(r - mu)))")
    assert found.bifurcation.direction == "forward"


def test_a_leaky_vaccine_can_bifurcate_either_way():
    found = derive(example("vaccine"))
    assert found.bifurcation.direction == "either"
    assert found.global_stability().verdict == "refuted"


@pytest.mark.parametrize("efficacy", ["0.01", "0.5", "0.88", "0.999"])
def test_the_condition_for_backward_agrees_with_a_count(efficacy):
    model = example("vaccine").with_values(e=efficacy)
    point = {**model.parameters, "N": 1000}
    point["beta"] = exactly(derive(model).critical("beta").formulas[0], point)
    below = derive(model.with_values(beta=point["beta"] * 999999 / 1000000)).values()
    assert len(below.endemic) == (2 if exactly(derive(model).bifurcation.backward_if, point) else 0)


def test_the_fold_is_where_the_two_points_vanish():
    model = example("vaccine")

    def at(beta):
        point = {**model.parameters, "N": 1000, "beta": beta}
        found = derive(model.with_values(beta=beta))
        return exactly(found.R0.formula - found.bifurcation.fold, point) > 0, len(found.values().endemic)

    assert {at(beta) for beta in ("2", "3", "4", "5", "6")} == {(False, 0), (True, 2)}


@pytest.mark.parametrize(
    "model", [paper("seir"), paper("seir-vaccination"), paper("unequal-deaths"), virus(), staged(4)]
)
def test_both_lyapunov_theorems(model):
    found = derive(model)
    assert (found.global_stability().verdict, found.global_stability(0).verdict) == ("proved", "proved")


@pytest.mark.parametrize("P", [None, "((1, 0, 0), (0, E/I, 0), (0, 0, E/I))"])
def test_li_muldowney_bound(P):
    found = derive(seir()).li_muldowney(P)
    assert same(found.bound, "-mu")
    assert found.assumed


@pytest.mark.parametrize(
    ("function", "verdict"), [("sigma*E + (sigma + mu)*I", "proved"), ("E + I", "refuted")]
)
def test_a_candidate_function(function, verdict):
    assert check(seir(), "lyapunov", function=function, at="disease-free", given="R0 < 1").verdict == verdict


def test_critical_coverage():
    assert same(derive(paper("svir")).critical("p").formulas[0], "1 - (gamma + mu)/beta")


def test_an_assumption_without_values_leaves_the_critical_formula():
    flows = ["-> S : 1", "S -> I : beta*S*I", "each -> : each"]
    found = derive(Model.from_flows([*flows, "I -> R : I", "R -> : (a - b)*R"], assume=["a > b"])).critical(
        "beta"
    )
    assert (found.formulas, found.values) == ((2,), None)


def test_no_rate_of_a_weak_vaccine_suffices():
    assert derive(example("vaccine").with_values(e=0.5)).critical("phi").values == ()


def test_invasion_is_the_ratio_of_the_strains_numbers():
    flows = ["-> S : mu", "S -> I_1 : beta_1*S*I_1", "S -> I_2 : beta_2*S*I_2", "each -> : mu*each"]
    found = derive(Model.from_flows(flows))
    (first,) = [i for i, family in enumerate(found.endemic) if family.state["I_2"] == 0]
    assert same(found.invasion(first), "beta_2/beta_1")


def test_sobol_indices_of_a_sum():
    model = Model.from_flows(["-> S : 1", "S -> I : (a + b)*S*I", "each -> : each"])
    found = derive(model).global_sensitivity({"a": (1, 2), "b": (1, 3)}, seed=1)
    estimate, low, high = found.first_order["b"]
    assert estimate == pytest.approx(4 / 5, abs=0.02)  # the variances are 1/12 and 4/12
    assert low < 4 / 5 < high
    assert found.prcc["a"][1] > 0.8
    assert found == derive(model).global_sensitivity({"a": (1, 2), "b": (1, 3)}, seed=1)
