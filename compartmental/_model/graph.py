"""A model as it was declared. Immutable; everything derived from it lives elsewhere."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from .._algebra.conditions import POSITIVE, Interval
from .._base.errors import InputError, nearest
from .._notation.names import Vocabulary
from .._notation.reading import read_name
from .._notation.tree import Node, exactly

TIME = "t"


@dataclass(frozen=True)
class Flow:
    """A total rate from one class to another; None is the outside."""

    source: str | None
    target: str | None
    rate: Node
    whole: bool = True  # False if only a share of what leaves the source arrives, as with prey eaten


@dataclass(frozen=True)
class Parameter:
    value: Fraction | None = None
    range: Interval = POSITIVE
    description: str = ""
    unit: str = ""
    source: str = ""


@dataclass(frozen=True, eq=False)
class FlowGraph:
    equations: dict[str, Node]
    flows: tuple[Flow, ...]
    parameters: dict[str, Parameter]
    definitions: dict[str, Node] = field(default_factory=dict)  # each after those that it uses
    initial: dict[str, Node] = field(default_factory=dict)
    infected: tuple[str, ...] | None = None
    new_infections: dict[str, Node] = field(default_factory=dict)
    disease_free: dict[str, Node] = field(default_factory=dict)
    assume: tuple[Node, ...] = ()
    descriptions: dict[str, str] = field(default_factory=dict)
    title: str = ""
    source: str = ""
    file: str = ""
    included: tuple[str, ...] = ()  # the other files of a document
    by_equations: bool = False
    warnings: tuple[str, ...] = ()

    @cached_property
    def compartments(self) -> tuple[str, ...]:
        return tuple(self.equations)

    @cached_property
    def varying(self) -> frozenset[str]:
        """The compartments, and the definitions that depend on them or on time."""
        found = {*self.equations, *([] if TIME in self.parameters else [TIME])}
        for name, formula in self.definitions.items():
            if found.intersection(formula.symbols):
                found.add(name)
        return frozenset(found if TIME in self.equations else found - {TIME})

    @cached_property
    def depends_on_time(self) -> bool:
        formulas = [*self.equations.values(), *self.definitions.values()]
        return TIME not in {*self.parameters, *self.equations, *self.definitions} and any(
            TIME in formula.symbols for formula in formulas
        )

    @property
    def values(self) -> dict[str, Fraction]:
        return {name: p.value for name, p in self.parameters.items() if p.value is not None}

    def vocabulary(self, *more: str, is_open: bool = False) -> Vocabulary:
        return Vocabulary([*self.parameters, *self.definitions, *more], self.varying, is_open=is_open)

    def with_values(self, values: Mapping[str, Fraction]) -> FlowGraph:
        """The model with other values for some parameters, or for the initial size of some classes."""
        parameters, initial = dict(self.parameters), dict(self.initial)
        known = Vocabulary([*parameters, *self.equations])
        for spelling, value in values.items():
            name = known.find(read_name(spelling))
            if name in self.equations:
                initial[name] = exactly(value)
                if value < 0:
                    raise InputError(f"the initial value of {name} is negative.", "Give a size of 0 or more.")
            elif name is None:
                raise InputError(
                    f"{spelling} is not a parameter of this model.", nearest(spelling, parameters)
                )
            else:
                parameters[name] = in_range(name, replace(parameters[name], value=value))
        changed = replace(self, parameters=parameters, initial=initial)
        if values and self.assume:
            from .soundness import check_assumptions

            check_assumptions(changed)
        return changed


def in_range(name: str, parameter: Parameter) -> Parameter:
    value, interval = parameter.value, parameter.range
    if value is not None and not interval.holds(value):
        wider = (
            "(-inf, inf)"
            if value < 0
            else "[0, inf)"
            if interval.high is None
            else f"[0, {max(value, interval.high)}]"
        )
        raise InputError(
            f"{name} = {exactly(value)} is outside its range {interval}.",
            f"Change the value, or widen the range: {name} = {{ value = {exactly(value)}, range = "
            f'"{wider}" }}',
        )
    return parameter
