"""Models of any size, as the text of model files."""

import json


def _file(flows: list[str], values: dict[str, float]) -> str:
    listed = json.dumps([*flows, "each -> : mu*each"], indent=1)
    return f"flows = {listed}\n[parameters]\nmu = 0.01\n" + "".join(
        f"{p} = {x:.6g}\n" for p, x in values.items()
    )


def staged(n: int) -> str:
    """A chain of n infectious stages, each with its own transmission, progression and death."""
    chain = [*(f"I_{i}" for i in range(1, n + 1)), "R"]
    contacts = " + ".join(f"beta_{i}*I_{i}" for i in range(1, n + 1))
    flows, values = ["-> S : Lambda", f"S -> I_1 : S*({contacts})"], {"Lambda": 10.0}
    for i in range(1, n + 1):
        flows += [f"I_{i} -> {chain[i]} : nu_{i}*I_{i}", f"I_{i} -> : d_{i}*I_{i}"]
        values |= {f"beta_{i}": (300 + i) / 1e6, f"nu_{i}": (10 * n + i) / 100, f"d_{i}": (100 + i) / 1e5}
    return _file(flows, values)


def _seir(n: int, incidence: str, susceptible: str = "S_{i}", recovered: str = "R_{i}") -> list[str]:
    lines = [
        f"{susceptible} -> E_{{i}} : {incidence}",
        "E_{i} -> I_{i} : sigma_{i}*E_{i}",
        f"I_{{i}} -> {recovered} : gamma_{{i}}*I_{{i}}",
    ]
    return [line.format(i=i) for i in range(1, n + 1) for line in lines]


def _graded(n: int, **bases: float) -> dict[str, float]:
    return {f"{name}_{i}": base * (1 + i / 25) for name, base in bases.items() for i in range(1, n + 1)}


def strains(n: int) -> str:
    flows = ["-> S : Lambda", *_seir(n, "beta_{i}*S*I_{i}", "S", "R")]
    return _file(flows, {"Lambda": 10} | _graded(n, beta=2e-4, sigma=0.2, gamma=0.1))


def groups(n: int) -> str:
    """SEIR with a full contact matrix."""
    span = range(1, n + 1)
    contacts = " + ".join(f"beta_{{i}}_{j}*I_{j}" for j in span)
    flows = [*(f"-> S_{i} : Lambda_{i}" for i in span), *_seir(n, f"S_{{i}}*({contacts})")]
    mixing = {f"beta_{i}_{j}": 4e-4 / n / (1 + abs(i - j)) for i in span for j in span}
    return _file(flows, mixing | _graded(n, Lambda=10, sigma=0.2, gamma=0.1))


def patches(n: int) -> str:
    """SEIR on a ring, with every class travelling to the next patch."""
    span = range(1, n + 1)
    travel = [f"{X}_{i} -> {X}_{i % n + 1} : m_{i}*{X}_{i}" for i in span for X in "SEIR"]
    flows = [*(f"-> S_{i} : Lambda_{i}" for i in span), *_seir(n, "beta_{i}*S_{i}*I_{i}"), *travel]
    return _file(flows, _graded(n, Lambda=10, beta=2e-4, m=0.02, sigma=0.2, gamma=0.1))


def dengue() -> str:
    """SEIR hosts and SEI vectors, with standard incidence."""
    return """[equations]
S = "b_H - beta_H*S*Z/H - d_H*S"
E = "beta_H*S*Z/H - (epsilon_H + d_H)*E"
I = "epsilon_H*E - (gamma + d_H)*I"
R = "gamma*I - d_H*R"
X = "b_V - beta_V*X*I/H - d_V*X"
Y = "beta_V*X*I/H - (epsilon_V + d_V)*Y"
Z = "epsilon_V*Y - d_V*Z"
[definitions]
H = "S + E + I + R"
"""
