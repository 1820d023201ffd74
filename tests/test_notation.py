from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from support import formula, same

from compartmental import CompartmentalError, InputError, Model, check, derive
from compartmental._claims import second_reading
from compartmental._notation.meaning import to_rat
from compartmental._notation.names import Vocabulary
from compartmental._notation.printing import latex
from compartmental._notation.reading import explicit_pieces, read, read_number
from compartmental._notation.sympy_bridge import to_sympy
from compartmental._notation.writing import Writer

NAMES = ["S", "I", "E", "N", "beta", "beta_1", "gamma", "mu", "d", "e", "a", "b", "c", "tau", "u_1", "S_1"]


def value(text):
    return to_sympy(read(text, Vocabulary(NAMES)))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"\beta SI", "beta*S*I"),
        (r"S_1(\mu+u_1)", "S_1*(mu + u_1)"),
        ("$-dS$", "-d*S"),
        (r"\frac bd [a+c]", "b*(a + c)/d"),
        ("β₁ × S − μ·I", "beta_1*S - mu*I"),
        ("beta1 + e + E + N", "beta_1 + e + E + N"),
        ("0.1*a", "a/10"),
        (r"3.78 \times 10^{-5} a", "378*a/10**7"),
        ("0{,}05 a", "a/20"),
        ("-a^2^3", "-a**8"),
    ],
)
def test_reading(text, meant):
    assert same(value(text), meant)


@pytest.mark.parametrize(
    "text", ["$a/bc$", "1,000*a", r"I(t-\tau)", "__import__('os')", "a +", "(a", "a b c ="]
)
def test_what_is_ambiguous_or_is_no_formula_is_refused(text):
    with pytest.raises(InputError):
        value(text)


@pytest.mark.parametrize(
    ("text", "number"),
    [("0,05", "1/20"), ("1/(70*365)", "1/25550"), ("5 × 10^-3", "1/200"), ("5e-05", "1/20000")],
)
def test_numbers(text, number):
    assert read_number(text) == Fraction(number)


expressions = st.recursive(
    st.sampled_from([*NAMES, "2", "3/4", "0.5"]),
    lambda inner: (
        st.tuples(inner, st.sampled_from("+-*/"), inner).map(lambda t: "(({}){}({}))".format(*t))
        | inner.map("({})**2".format)
    ),
    max_leaves=7,
)


@given(expressions)
def test_print_then_read(text):
    meant = sp.nsimplify(formula(text), rational=True)
    try:
        written = Writer()(to_rat(read(text, Vocabulary(NAMES))))
    except CompartmentalError:  # a division by zero
        reject()
    for printed in (str(written), f"${latex(written)}$"):
        assert sp.cancel(value(printed) - meant) == 0


PIECES = [
    *"()[]{}^_+-*/,.=<&$ \\01Sab",
    r"\frac",
    r"\sqrt",
    r"\left",
    r"\right",
    r"\beta",
    r"\pm",
    "min",
    "e",
]
PIECES += [
    r"\begin{pmatrix}",
    r"\end{pmatrix}",
    r"\begin{cases}",
    r"\end{cases}",
    r"\\",
    "²",
    "₁",
    "'",
    "|",
    "R0",
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_any_text_gets_a_verdict(text):
    assert check(SIS, of="R0", equals=text).verdict in ("unread", "refuted", "proved", "undecided")


SIS = Model.from_flows(["-> S : a", "S -> I : beta*S*I", "each -> : b*each"])


@pytest.mark.parametrize("rate", ["(" * 5000 + "a" + ")" * 5000, "9**9**9**9", "a**100000", "1e999999999"])
def test_limits_give_a_refusal(rate):
    with pytest.raises(CompartmentalError):
        derive(Model.from_flows(["-> S : 1", f"S -> I : S*I*{rate}", "each -> : each"])).R0  # noqa: B018


def test_a_class_may_show_its_argument():
    assert same(Model.from_equations({"S": r"-\beta S(t)I(t)", "I": "0"}).equations["S"], "-beta*S*I")


def test_the_second_reader_really_reads():
    ((node, echo),) = explicit_pieces(r"\frac{\beta S}{\gamma + \mu}", Vocabulary(NAMES))
    assert second_reading.other_value(echo) == pytest.approx(second_reading.own_value(node))


def test_no_refutation_when_the_readers_disagree(monkeypatch):
    monkeypatch.setattr(second_reading, "other_value", lambda echo: -1.0)
    assert check(SIS, of="R0", equals=r"\frac{\beta}{b}").verdict == "unread"
