"""Solutions in time: Euler and RK4 with a fixed step, and an adaptive method for stiff systems."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from .._base import limits
from .._base.clock import tick
from .._base.errors import InputError, nearest
from .._model.graph import TIME, FlowGraph
from .._notation import tree
from .compiled import compiled

METHODS = ("adaptive", "euler", "rk4")
Field = Callable[[float, list[float]], list[float]]
_FAILURES = (ArithmeticError, ValueError)


@dataclass(frozen=True)
class Trajectory:
    times: list[float]
    states: list[list[float]]  # one row for each time
    warnings: list[str]


def _field(graph: FlowGraph) -> tuple[Field, list[float]]:
    formulas = [*graph.equations.values(), *graph.definitions.values(), *graph.initial.values()]
    used = {name for formula in formulas for name in formula.symbols}
    if missing := [name for name, p in graph.parameters.items() if p.value is None and name in used]:
        raise InputError(
            f"a simulation needs a value for {', '.join(missing)}.",
            f"Add it under [parameters], or give --set {missing[0]}=VALUE.",
            file=graph.file,
        )
    if not graph.initial:
        remedy = f"Add an [initial] table, or give --set {graph.compartments[0]}=VALUE for each class."
        raise InputError("a simulation needs initial values.", remedy, file=graph.file)
    constants = {name: compiled(tree.num(value))({}) for name, value in graph.values.items()}
    varying = [(name, compiled(f)) for name, f in graph.definitions.items() if name in graph.varying]
    rates = [compiled(formula) for formula in graph.equations.values()]
    clock = TIME if graph.depends_on_time else ""

    def field(time: float, state: list[float]) -> list[float]:
        known = constants | dict(zip(graph.compartments, map(float, state), strict=True))
        known[clock] = time
        for name, definition in varying:
            known[name] = definition(known)
        return [rate(known) for rate in rates]

    try:
        for name, formula in graph.definitions.items():
            if name not in graph.varying:
                constants[name] = compiled(formula)(constants)
        start = [compiled(graph.initial.get(name, tree.ZERO))(constants) for name in graph.compartments]
        field(0.0, start)
    except _FAILURES:
        remedy = "Check for an empty population in a denominator."
        raise InputError("the rates have no value at the initial state.", remedy, file=graph.file) from None
    return field, start


def simulate(
    graph: FlowGraph, until: Fraction, method: str = "adaptive", step: Fraction | None = None
) -> Trajectory:
    """For the adaptive method, `step` only spaces the rows of the result."""
    if method not in METHODS:
        raise InputError(f"there is no method {method}.", nearest(method, METHODS))
    if not 0 < until < 10**15 or (step is not None and step <= 0):
        raise InputError("the end time and the step must be positive.", "Give, say, --until 100 --step 0.5.")
    if step is None and method != "adaptive":
        raise InputError(f"{method} needs a step.", "Give, say, --step 0.1.")
    step = step or until / 500
    count = math.ceil(until / step)
    if count > limits.STEPS:
        raise InputError(f"a simulation is limited to {limits.STEPS} steps.", "Take a longer step.")
    times = [k * step.numerator / step.denominator for k in range(count)] + [float(until)]
    field, start = _field(graph)
    if method == "adaptive":
        return _adaptive(field, start, times)
    states = [start]
    notes: list[str] = []
    for k in range(count):
        tick()
        h = float(step if k < count - 1 else until - k * step)
        try:
            state = (_euler if method == "euler" else _rk4)(field, times[k], states[-1], h)
        except _FAILURES:
            state = [math.inf]
        if not all(abs(x) < 1e100 for x in state):
            notes.append(
                f"the solution blows up at t = {times[k + 1]:g} and stops there. Take a shorter step."
            )
            break
        if not notes and min(state) < 0:
            name = graph.compartments[state.index(min(state))]
            notes.append(f"{name} becomes negative at t = {times[k + 1]:g}. Take a shorter step.")
        states.append(state)
    return Trajectory(times[: len(states)], states, notes)


def _moved(state: list[float], slope: list[float], h: float) -> list[float]:
    return [x + h * k for x, k in zip(state, slope, strict=True)]


def _euler(field: Field, time: float, state: list[float], h: float) -> list[float]:
    return _moved(state, field(time, state), h)


def _rk4(field: Field, time: float, state: list[float], h: float) -> list[float]:
    k1 = field(time, state)
    k2 = field(time + h / 2, _moved(state, k1, h / 2))
    k3 = field(time + h / 2, _moved(state, k2, h / 2))
    k4 = field(time + h, _moved(state, k3, h))
    return _moved(state, [a + 2 * b + 2 * c + d for a, b, c, d in zip(k1, k2, k3, k4, strict=True)], h / 6)


def _adaptive(field: Field, start: list[float], times: list[float]) -> Trajectory:
    """LSODA changes method where the system is stiff, and its error control finds the switches."""
    from scipy.integrate import LSODA

    # Small enough to follow infection through a deep trough, from which it may return.
    floor = 1e-20 * (max(map(abs, start)) or 1)
    states = [start]
    notes: list[str] = []

    def guarded(time: float, state: list[float]) -> list[float]:
        try:
            return field(time, state)
        except _FAILURES:
            try:
                return field(time, [max(x, floor) for x in state])  # a root of a class rounded below zero
            except _FAILURES:
                return [math.nan] * len(start)

    solver = LSODA(guarded, 0.0, start, times[-1], rtol=1e-10, atol=floor, max_step=times[-1] / 200)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for _ in range(limits.STEPS // 4):
            tick()
            solver.step()
            if solver.status == "failed" or not all(abs(x) < 1e100 for x in solver.y):
                break
            while len(states) < len(times) and times[len(states)] <= solver.t:
                states.append(solver.dense_output()(times[len(states)]).tolist())
            if solver.status == "finished":
                return Trajectory(times, states, notes)
    notes.append(
        f"the solution cannot be followed past t = {solver.t:g}: it blows up, or keeps switching regime."
    )
    return Trajectory(times[: len(states)], states, notes)


def settle(graph: FlowGraph) -> dict[str, Fraction]:
    """Where a solution that starts with every class present is after a long time."""
    start = {name: tree.add([graph.initial.get(name, tree.ZERO), tree.ONE]) for name in graph.compartments}
    slowest = min((abs(value) for value in graph.values.values() if value), default=Fraction(1))
    path = simulate(replace(graph, initial=start), min(30 / slowest, Fraction(10**7)))
    return {name: Fraction(x) for name, x in zip(graph.compartments, path.states[-1], strict=True)}
