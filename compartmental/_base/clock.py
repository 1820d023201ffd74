"""Time limits. Python code polls `tick`; calls that cannot poll run in a process that can be killed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from .errors import OutOfTime

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


def remaining() -> float:
    return _deadline.get() - monotonic()


def tick() -> None:
    if monotonic() > _deadline.get():
        raise OutOfTime


@contextmanager
def time_limit(seconds: float = math.inf, *, share: float = 1.0) -> Iterator[None]:
    """Allow `seconds`, and at most `share` of what an outer limit has left."""
    token = _deadline.set(monotonic() + min(seconds, share * remaining()))
    try:
        yield
    finally:
        _deadline.reset(token)
