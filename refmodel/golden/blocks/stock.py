"""Our own blocks keep their stimulus in other modules, which load only when a case is wanted."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def later(path: str) -> Callable[..., Any]:
    """The function at "package.module.function" under refmodel.golden."""
    module, _, name = path.rpartition(".")
    return lambda *args: getattr(import_module(f"refmodel.golden.{module}"), name)(*args)


def cases_for(block: str) -> dict[str, Any]:
    """The arguments of `Block` that refmodel/golden/cases/BLOCK.py holds."""
    return {name: later(f"cases.{block}.{name}") for name in ("corner_cases", "random_jobs", "coverage_bins")}
