"""A strategy for random epidemic models."""

from __future__ import annotations

from hypothesis import strategies as st

from .._api.model import Model
from .._base.errors import InputError


def models(*, max_infected: int = 3) -> st.SearchStrategy[Model]:
    """Well-formed models with recruitment, deaths and one cycle of infection. They shrink to SI.

    They vary in their stages, infectious classes, incidence, recovery, waning, return to an earlier
    stage, and vaccination. No parameter has a value.
    """
    if max_infected < 1:
        raise InputError(f"max_infected={max_infected!r} must be 1 or more.")
    return _models(max_infected)


@st.composite
def _models(draw: st.DrawFn, max_infected: int) -> Model:
    stages = [f"I_{i}" for i in range(1, draw(st.integers(1, max_infected)) + 1)]
    infectious = [name for name in stages[:-1] if draw(st.booleans())] + stages[-1:]
    recovery = draw(st.sampled_from(["none", "S", "R", "waning"]))
    vaccine = draw(st.sampled_from(["none", "perfect", "leaky"]))
    classes = ["S", *stages, *["R"] * (recovery in ("R", "waning")), *["V"] * (vaccine != "none")]
    contact = " + ".join(f"beta_{name[2:]}*{name}" for name in infectious)
    force = f"({contact})" + draw(st.sampled_from(["", f"/(1 + a*{stages[-1]})", "/N"]))
    flows = ["-> S : Lambda", f"S -> I_1 : S*{force}"]
    flows += [f"I_{i} -> I_{i + 1} : sigma_{i}*I_{i}" for i in range(1, len(stages))]
    if len(stages) > 1 and draw(st.booleans()):
        flows.append(f"{stages[-1]} -> I_1 : rho*{stages[-1]}")
    if draw(st.booleans()):
        flows.append(f"{stages[-1]} -> : delta*{stages[-1]}")
    flows += [f"{stages[-1]} -> {'S' if recovery == 'S' else 'R'} : gamma*{stages[-1]}"] * (
        recovery != "none"
    )
    flows += ["R -> S : omega*R"] * (recovery == "waning") + ["S -> V : nu*S"] * (vaccine != "none")
    flows += [f"V -> I_1 : (1 - e)*V*{force}"] * (vaccine == "leaky")
    return Model.from_flows(
        [*flows, "each -> : mu*each"],
        definitions={"N": " + ".join(classes)} if force.endswith("N") else {},
        parameters={"e": {"range": "(0, 1)"}} if vaccine == "leaky" else {},
    )
