"""Models for the tests, and numerics that share no code with the package."""

from pathlib import Path

import numpy as np
import sympy as sp

from compartmental import Model, load

ROOT = Path(__file__).parent.parent
FILES = ROOT / "tests" / "files"
EXAMPLES = ROOT / "compartmental" / "examples"
PAPER_MODELS = {p.stem: p for p in sorted(ROOT.glob("derivations/*/*.toml")) if "claims" not in p.stem}
NAMES = {name: sp.Symbol(name) for name in ("beta", "gamma", "Lambda", "S", "E", "I", "N", "Q", "zeta")}


def paper(name):
    return load(PAPER_MODELS[name])


def example(name):
    return load(EXAMPLES / f"{name}.toml")


def seir():
    flows = ["-> S : mu", "S -> E : beta*S*I", "E -> I : sigma*E", "I -> R : gamma*I", "each -> : mu*each"]
    return Model.from_flows(flows)


def staged(n):
    force = " + ".join(f"beta_{i}*I_{i}" for i in range(1, n + 1))
    steps = [f"I_{i} -> {f'I_{i + 1}' if i < n else 'R'} : nu_{i}*I_{i}" for i in range(1, n + 1)]
    return Model.from_flows(["-> S : Lambda", f"S -> I_1 : S*({force})", *steps, "each -> : mu*each"])


def formula(text):
    return sp.sympify(text, locals=NAMES)


def same(ours, text):
    return sp.simplify(formula(str(ours)) - formula(text)) == 0


def exactly(expression, point):
    return sp.sympify(expression).xreplace({sp.Symbol(n): sp.Rational(x) for n, x in point.items()})


def jacobian(model, point):
    """SymPy's derivatives of the equations, exact at a rational point."""
    rates = sp.Matrix(list(model.equations.values()))
    return exactly(rates.jacobian([sp.Symbol(n) for n in model.compartments]), point)


def abscissa(matrix):
    return np.linalg.eigvals(np.array(matrix, dtype=float)).real.max()
