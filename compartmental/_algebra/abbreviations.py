"""Names for subexpressions, which keep formulas short and their algebra small."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import count
from random import Random

from .._base.errors import TooLarge, Undefined
from .balls import Number, Point, evaluate, exact, sign_of
from .conditions import REAL, Interval
from .rational import ZERO, Rat, variable

_EXPANDED_TERMS = 20_000


class Abbreviations:
    """Each name stands for a function of the true variables and of earlier names.

    A name that is not known to be positive is entered in `ranges`, which the domains share.
    """

    def __init__(self, taken: Iterable[str], ranges: dict[str, Interval]) -> None:
        self.ranges = ranges
        self.meaning: dict[str, Rat] = {}
        self.taken = {name.replace("_", "") for name in taken}
        self._names: dict[Rat, str] = {}
        self._expanded: dict[str, Rat] = {}
        self._roots: dict[str, frozenset[str]] = {}
        self._position: dict[str, int] = {}
        self._counts: dict[str, int] = {}
        self._generic: dict[str, Number] = {}

    def fresh(self, stem: str, numbered: bool = True) -> str:
        """An unused name. Spellings that differ only by underscores count as one."""
        name = stem
        for number in count(self._counts.get(stem, 0) + 1):
            if not numbered and name.replace("_", "") not in self.taken:
                break
            name, numbered, self._counts[stem] = f"{stem}_{number}", False, number
        self.taken.add(name.replace("_", ""))
        return name

    def stem(self, *choices: str) -> str:
        """The first letter that the model does not number itself."""
        own = {name.replace("_", "") for name in self.meaning}
        return next(
            (s for s in choices if all(f"{s}{i}" not in self.taken - own for i in range(4))), choices[0]
        )

    def define(self, name: str, value: Rat, positive: bool = False) -> Rat:
        if not positive:
            self.ranges[name] = REAL
        self.meaning[name] = value
        self._position[name] = len(self._position)
        self._roots[name] = self.roots(value)
        self._names.setdefault(value, name)
        return variable(name)

    def name(self, value: Rat, stem: str, *, numbered: bool = True, positive: bool = False) -> Rat:
        """The name of `value`, which is given one if it has none."""
        if value in self._names:
            if positive:
                self.ranges.pop(self._names[value], None)
            return variable(self._names[value])
        return self.define(self.fresh(stem, numbered), value, positive)

    def known(self, value: Rat) -> str | None:
        return self._names.get(value)

    def roots(self, value: Rat) -> frozenset[str]:
        """The true variables on which a value may depend."""
        return frozenset().union(*(self._roots.get(n, (n,)) for n in value.free))

    def used(self, names: Iterable[str]) -> list[str]:
        """The abbreviations among `names` and those that they need, each after its own needs."""
        found, stack = set(), [n for n in names if n in self.meaning]
        while stack:
            if (name := stack.pop()) not in found:
                found.add(name)
                stack += [n for n in self.meaning[name].free if n in self.meaning]
        return sorted(found, key=self._position.__getitem__)

    def expand(self, value: Rat) -> Rat:
        for name in self.used(value.free):
            if name not in self._expanded:
                self._expanded[name] = self._written_out(self.meaning[name])
        return self._written_out(value)

    def _written_out(self, value: Rat) -> Rat:
        for name in sorted(value.free & self.meaning.keys()):
            value = value.subs({name: self._expanded[name]})
            if value.size > _EXPANDED_TERMS:
                raise TooLarge
        return value

    def completed(self, point: Point, values: Iterable[Rat]) -> dict[str, Number]:
        """The point, with the abbreviations that `values` need."""
        known = dict(point)
        for name in self.used(n for value in values for n in value.free):
            if name not in known:
                known[name] = evaluate(self.meaning[name], known)
        return known

    def value(self, value: Rat, point: Point) -> Number:
        return evaluate(value, self.completed(point, [value]))

    def generic_point(self, value: Rat) -> dict[str, Number]:
        """One fixed point with no special relation between its coordinates."""
        for name in self.roots(value) - self._generic.keys():
            self._generic[name] = exact(Fraction(Random(name).randrange(10**8, 10**9), 10**9 + 7))
        self._generic = self.completed(self._generic, [value])
        return self._generic

    def is_nonzero(self, value: Rat) -> bool:
        """Whether the value is not identically zero. One point can show that; else it is written out."""
        if not value.free & self.meaning.keys():
            return bool(value)
        try:
            if sign_of(evaluate(value, self.generic_point(value))):
                return True
        except Undefined:
            pass
        return bool(self.expand(value))

    def derivative(self, value: Rat, name: str, inner: dict[str, Rat] | None = None) -> Rat:
        """The total derivative, by the chain rule through the abbreviations."""
        inner = {} if inner is None else inner
        result = value.diff(name)
        for other in sorted(value.free & self.meaning.keys()):
            if name in self._roots[other]:
                if other not in inner:
                    inner[other] = self.derivative(self.meaning[other], name, inner)
                result += value.diff(other) * inner[other]
        return result

    def gradient(self, weighted: list[tuple[Number, Rat]], point: Point) -> Mapping[str, Number]:
        """The gradient of Σ weight · value at a point, in one pass back through the abbreviations."""
        known = self.completed(point, [value for _, value in weighted])
        slopes: dict[str, Number] = {}

        def spread(weight: Number, value: Rat) -> None:
            for name in value.free:
                slopes[name] = slopes.get(name, exact(0)) + weight * evaluate(value.diff(name), known)

        for weight, value in weighted:
            spread(weight, value)
        for name in reversed(self.used(slopes)):
            spread(slopes.pop(name, exact(0)), self.meaning.get(name, ZERO))
        return slopes
