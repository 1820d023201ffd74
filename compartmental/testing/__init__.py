"""Hypothesis strategies and an assertion, for property-based tests of algebraic claims."""

from __future__ import annotations

from typing import Any

from .._api.checking import Verdict, check
from .._api.model import Model
from ._models import models
from ._points import parameters, states

__all__ = ["assert_claim", "models", "parameters", "states"]


def assert_claim(model: Model, claim: object = None, *, expect: str = "proved", **options: Any) -> Verdict:
    """Fail, with the diagnosis, unless the claim gets the expected verdict. Options are as for `check`."""
    __tracebackhide__ = True
    found = check(model, claim, **options)
    if found.verdict != expect:
        raise AssertionError(f"expected {expect}, but the claim is {found}")
    return found
