"""Exact algebra for compartmental epidemic models.

The names in `__all__`, here and in `compartmental.testing`, are the whole public interface.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._api.analysis import Analysis, derive
    from ._api.checking import Verdict, check, check_file
    from ._api.criteria import routh, second_compound
    from ._api.figures import plot
    from ._api.model import Model, load
    from ._api.simulation import simulate
    from ._base.errors import CompartmentalError, Gap, InputError

__version__ = "0.1.0"
__all__ = [
    "Analysis", "CompartmentalError", "Gap", "InputError", "Model", "Verdict", "check", "check_file",
    "derive", "load", "plot", "routh", "second_compound", "simulate",
]  # fmt: skip

# Loaded on first use, so that `compartmental --help` and the pytest plugin cost nothing.
_HOMES = {
    "_api.analysis": ("Analysis", "derive"),
    "_api.checking": ("Verdict", "check", "check_file"),
    "_api.criteria": ("routh", "second_compound"),
    "_api.figures": ("plot",),
    "_api.model": ("Model", "load"),
    "_api.simulation": ("simulate",),
    "_base.errors": ("CompartmentalError", "Gap", "InputError"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
