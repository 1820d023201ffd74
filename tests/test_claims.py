import json

import pytest
from support import EXAMPLES, PAPER_MODELS, exactly, example, formula, paper, seir

from compartmental import check, check_file
from compartmental.testing import assert_claim

R0 = "beta*sigma/((sigma + mu)*(gamma + mu))"
FREE, ENDEMIC = {"at": "disease-free"}, {"at": "endemic"}
CUBIC = "(lambda + mu)*((lambda + sigma + mu)*(lambda + gamma + mu) - beta*sigma)"


@pytest.mark.parametrize(
    ("right", "wrong", "keys"),
    [
        (R0, f"(1 + 10**-30)*{R0}", {"of": "R0"}),
        ("(1, 0, 0, 0)", "(mu, 0, 0, 0)", {"of": "state", **FREE}),
        ("1/R0", "R0", {"of": "state.S", **ENDEMIC}),
        (r"\sigma E - (\gamma + \mu) I", r"\sigma E - \gamma I", {"of": "rate.I"}),
        ("((0, beta), (0, 0))", "((beta, 0), (0, 0))", {"of": "F"}),
        (CUBIC, CUBIC.replace("- beta", "+ beta"), {"of": "charpoly", "over": ["S", "E", "I"], **FREE}),
        ("-mu", "-gamma", {"of": "eigenvalue", **ENDEMIC}),
        ("-(4*mu + sigma + gamma + beta*I)", "-(4*mu + sigma + gamma)", {"of": "jacobian.trace"}),
        ("-gamma/(gamma + mu)", "-1", {"of": "sensitivity.gamma"}),
        ("(sigma + mu)*(gamma + mu)/sigma", "gamma + mu", {"of": "critical.beta"}),
        (R0, "beta", {"of": "type.E"}),
        ("-mu", "-sigma", {"of": "lozinskii"}),
        ("stable", "unstable", {"given": "R0 < 1", **FREE}),
        ("forward", "backward", {}),
        ("R0 < beta/gamma", "R0 < beta/(gamma + sigma)", {}),
    ],
)
def test_each_kind_is_proved_and_refuted(right, wrong, keys):
    assert_claim(seir(), right, **keys)
    assert_claim(seir(), wrong, expect="refuted", **keys)


@pytest.mark.parametrize(("given", "verdict"), [("R0 < 1", "proved"), ((), "refuted")])
def test_global_stability_needs_its_hypothesis(given, verdict):
    assert check(seir(), "globally stable", given=given, **FREE).verdict == verdict


def test_a_counterexample_is_one():
    found = check(seir(), r"R_0 = \frac{\beta}{\gamma + \mu}")
    assert not found
    assert exactly(formula(R0) - formula("beta/(gamma + mu)"), found.counterexample) != 0
    assert formula(f"{found.correct} - {R0}").simplify() == 0
    assert found.correct_latex.count(r"\frac") == 1


def test_the_first_false_step_of_a_chain_is_named():
    assert "step 2 of 3" in check(seir(), f"R0 = {R0} = beta/(gamma + mu) = beta/gamma").reason


def test_a_square_is_a_threshold():
    assert check(seir(), f"R0 = ({R0})**2").verdict == "threshold"


def test_impossible_hypotheses_prove_nothing():
    assert check(seir(), "R0 > 1", given=["beta < mu", "beta > 2*mu"]).verdict == "vacuous"


@pytest.mark.parametrize("mark", ["", "^*"])
def test_circular_abbreviations_are_unread(mark):
    found = check(seir(), f"$R_0 = a{mark}$", where={f"$a{mark}$": f"$c{mark}$", f"$c{mark}$": f"$a{mark}$"})
    assert (found.verdict, "circular" in found.reason) == ("unread", True)


def test_an_unknown_symbol_gets_the_nearest_name():
    found = check(seir(), "R0 = beta/gama")
    assert found.verdict == "unread"
    assert "gamma" in found.reason


@pytest.mark.parametrize(("number", "verdict"), [("4.33", "proved"), ("4,32", "proved"), ("4.31", "refuted")])
def test_a_decimal_agrees_within_its_last_digit(number, verdict):
    assert check(example("seir"), number, of="R0").verdict == verdict  # 0.1/(0.21·0.11) = 4.329


def test_a_failed_assertion_shows_the_diagnosis():
    with pytest.raises(AssertionError, match="should be"):
        assert_claim(paper("sir"), "R0 = beta/(gamma - mu)")


def test_diagnoses_of_the_masks_paper():
    found = {v.label: str(v) for v in check_file(PAPER_MODELS["masks"].with_name("masks-claims.toml"))}
    assert "the factor (μ + α + γ + u₂) stands where (μ + α + γ) belongs" in found["(4) I_1"]
    assert "wrong formula “(4) I_1”" in found["3.3 endemic I_1"]


CLAIMS = f"""model = '{EXAMPLES / "sir.toml"}'
[[claim]]
holds = "R0 > (("
[[claim]]
holds = "R0 > 0"
[[claim]]
holds = "R0 > 1"
"""


@pytest.mark.parametrize(("expect", "status"), [("", 1), ('expect = "refuted"', 0)])
def test_one_bad_claim_stops_no_other(command, tmp_path, expect, status):
    (tmp_path / "claims.toml").write_text(CLAIMS + expect)
    run = command("check", "claims.toml", "--format", "json")
    found = [(c["line"], c["verdict"]) for c in json.loads(run.stdout)["claims"]]
    assert found == [(2, "unread"), (4, "proved"), (6, "refuted")]
    assert run.returncode == status


def test_the_plugin_makes_one_test_a_claim(pytester):
    pytester.makefile(".toml", claims=CLAIMS)
    pytester.runpytest_subprocess().assert_outcomes(passed=1, failed=2)
