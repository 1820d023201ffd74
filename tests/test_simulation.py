import math

import pytest
from support import example

from compartmental import Model, derive, plot, simulate

DECAY = Model.from_equations({"x": "-x"}, initial={"x": 1})


@pytest.mark.parametrize(
    ("method", "factor"), [("euler", 1 - 0.5), ("rk4", 1 - 0.5 + 0.5**2 / 2 - 0.5**3 / 6 + 0.5**4 / 24)]
)
def test_fixed_steps_have_their_amplification_factors(method, factor):
    assert simulate(DECAY, 2, method=method, step=0.5).final["x"] == pytest.approx(factor**4, rel=1e-13)


def test_stiffness():
    model = Model.from_equations({"x": "-x", "y": "1000000*(x - y)"}, initial={"x": 1, "y": 0})
    assert simulate(model, 5).final["y"] == pytest.approx(math.exp(-5), rel=1e-5)


def test_a_switch_of_regime():
    model = Model.from_equations({"x": "-min(x, 1)"}, initial={"x": 3})
    assert simulate(model, 3).final["x"] == pytest.approx(math.exp(-1), rel=1e-6)


def test_a_long_step_is_warned_of():
    with pytest.warns(RuntimeWarning, match="negative"):
        simulate(DECAY, 6, method="euler", step=1.5)


def test_the_solution_tends_to_the_endemic_point():
    (point,) = derive(example("seir")).values().endemic
    assert simulate(example("seir"), 5000).final == pytest.approx(
        {n: float(x) for n, x in point.state.items()}
    )


@pytest.mark.parametrize(
    ("kind", "ending", "start"),
    [
        ("diagram", "tex", b"tikzpicture"),
        ("diagram", "svg", b"<svg"),
        ("series", "pdf", b"%PDF"),
        *(
            (kind, "png", b"PNG")
            for kind in ("methods", "sweep", "threshold", "sensitivity", "prcc", "phase")
        ),
    ],
)
def test_figures(tmp_path, kind, ending, start):
    plot(example("seir"), kind, tmp_path / f"figure.{ending}", language="id")
    assert start in (tmp_path / f"figure.{ending}").read_bytes()[:400]


def test_the_curve_of_R0():
    line = max(plot(example("seir"), "R0", parameters="beta").axes[0].lines, key=lambda a: len(a.get_xdata()))
    assert list(line.get_ydata()) == pytest.approx([200 * x / (0.21 * 0.11) for x in line.get_xdata()])


def test_a_backward_bifurcation_has_an_unstable_branch():
    lines = plot(example("vaccine"), "bifurcation").axes[0].lines
    assert {line.get_linestyle() for line in lines if max(line.get_ydata(), default=0) > 0} == {"-", "--"}
