"""All the derivations of one model, each worked out on first use and then kept."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from .._algebra.balls import precision
from .._algebra.conditions import Condition
from .._algebra.domain import Domain
from .._base import limits
from .._base.clock import time_limit
from .._base.errors import Gap
from .._model.graph import FlowGraph
from .._model.system import System
from .disease_free import DiseaseFree, disease_free
from .endemic import Endemic, Family, endemic
from .forces import Forced, forced
from .infection import Infected, infected_classes
from .next_generation import NextGeneration, next_generation
from .reproduction import Reproduction, reproduction
from .sensitivity import Index, part_indices
from .stability import Stability, endemic_stability

P = ParamSpec("P")
T = TypeVar("T")


def step(function: Callable[Concatenate[Study, P], T]) -> Callable[Concatenate[Study, P], T]:
    """Keep the result, or the gap, of a function of a study; and hold it to the study's time limit."""

    @wraps(function)
    def kept(study: Study, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = function, args, tuple(kwargs.items())
        if key not in study.results:
            try:
                with study.working():
                    study.results[key] = function(study, *args, **kwargs)
            except Gap as gap:
                study.results[key] = gap.with_traceback(None)
        result: T | Gap = study.results[key]
        if isinstance(result, Gap):
            raise result
        return result

    return kept


def can(function: Callable[P, object], /, *args: P.args, **kwargs: P.kwargs) -> bool:
    """Whether the function gives something other than a gap or an empty result."""
    return bool(unless_gap(function, *args, **kwargs))


def unless_gap(function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T | None:
    try:
        return function(*args, **kwargs)
    except Gap:
        return None


class Study:
    def __init__(self, graph: FlowGraph, seconds: float = limits.SECONDS) -> None:
        self.graph, self.seconds = graph, seconds
        self.results: dict[object, Any] = {}

    @contextmanager
    def working(self) -> Iterator[None]:
        with time_limit(self.seconds), precision():
            yield

    @step
    def system(self) -> System:
        system = System(self.graph)
        system.conserved  # noqa: B018  (its totals are symbols of every later step)
        return system

    @step
    def infected(self) -> Infected:
        return infected_classes(self.system())

    @step
    def disease_free(self) -> DiseaseFree:
        return disease_free(self.system(), self.infected().classes)

    @step
    def next_generation(self) -> NextGeneration:
        point = self.disease_free()
        return next_generation(
            self.system(), point.branch, self.infected().classes, point.named, point.domain
        )

    @step
    def reproduction(self) -> Reproduction:
        return reproduction(self.next_generation())

    def domain(self) -> Domain:
        """The admissible parameters: the ranges, and every assumption that is printed."""
        known = unless_gap(self.next_generation) or unless_gap(self.disease_free) or self.system()
        return known.domain

    def assumptions(self) -> list[Condition]:
        steps = self.system(), unless_gap(self.disease_free), unless_gap(self.next_generation)
        return [condition for found in steps if found for condition in found.assumptions]

    @step
    def indices(self) -> list[dict[str, Index]]:
        """The sensitivity indices of each part of R0."""
        return [part_indices(self.system(), part) for part in self.reproduction().parts]

    @step
    def forms(self) -> list[Forced]:
        return [forced(self.system(), branch) for branch in self.system().branches]

    def infected_if_any(self) -> Sequence[str] | None:
        found = unless_gap(self.infected)
        return found.classes if found else None

    @step
    def endemic(self) -> Endemic:
        domain = self.domain()
        return endemic(self.system(), self.forms(), self.infected_if_any(), domain)

    @step
    def stability(self, family: Family) -> Stability:
        return endemic_stability(family, self.domain())
