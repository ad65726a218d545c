"""Explore obesity policy with a system-dynamics aging chain.

The names below are the whole public interface. Every module that starts with "_" is private.
"""

from typing import TYPE_CHECKING

from obesity_model._messages import InputError
from obesity_model._scenario.schema import Lever, Policy, Scenario

if TYPE_CHECKING:
    from obesity_model._results import Results, run

__all__ = ["InputError", "Lever", "Policy", "Results", "Scenario", "run"]


def __getattr__(name: str) -> object:
    # Loading pandas and SciPy takes a second, which `--help` should not wait for.
    if name in ("Results", "run"):
        from obesity_model import _results

        return getattr(_results, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
