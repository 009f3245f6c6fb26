"""A description of all that numba compiles into a kernel: its own code, its callees' and their constants."""

from collections.abc import Iterator
from enum import EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Their versions stand for their code in a cache key.
_LIBRARIES = ("builtins", "math", "numpy", "numba", "llvmlite")


def _is_library(module: str | None) -> bool:
    return (module or "builtins").partition(".")[0] in _LIBRARIES


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _function(function: FunctionType, seen: set[int]) -> Iterator[object]:
    names: list[str] = []
    for code in _nested(function.__code__):
        constants = [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
        yield code.co_code, code.co_argcount, code.co_varnames, code.co_names, constants
        names += code.co_names
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    used = [function.__globals__[name] for name in dict.fromkeys(names) if name in function.__globals__]
    for value in (function.__defaults__, *closure, *used):
        yield from _parts(value, names, seen)


def _parts(value: Any, attributes: list[str], seen: set[int]) -> Iterator[object]:
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if not _is_library(value.__module__) and id(value) not in seen:
            seen.add(id(value))
            yield from _function(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if not _is_library(value.__name__):
            for name in filter(vars(value).__contains__, attributes):
                yield from _parts(vars(value)[name], [other for other in attributes if other != name], seen)
    elif isinstance(value, EnumMeta):
        yield value.__members__
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield type(value), getattr(value, "_fields", len(value))
        for member in value:
            yield from _parts(member, attributes, seen)
    else:  # a text with an address in it can only cost a recompilation
        yield value, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)


def fingerprint(compiled: object) -> str:
    """It changes with any code or constant that a kernel reaches, and not with comments or the files' places."""
    return repr(list(_parts(compiled, [], set())))


def type_fingerprint(kind: Any) -> str:
    """A numba type. Its own name leaves out the order of a named tuple's fields, and the module of its class."""
    classes = type(kind), getattr(kind, "instance_class", None)
    members = [*map(type_fingerprint, getattr(kind, "types", ()))]
    return repr((str(kind), classes, getattr(kind, "fields", None), members))
