"""Named tuples of integers that are compiled into a kernel, where ordinary ones are passed to it."""

import functools
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import types
from numba.extending import NativeValue, models, overload_attribute, register_model, typeof_impl, unbox

T = TypeVar("T", bound=tuple[int, ...])


class _Constants(types.Type):  # type: ignore[misc]
    """The values are in its name, so other values are another type, with its own kernels and cache entries."""

    def __init__(self, values: dict[str, int]) -> None:
        self.fields = values
        super().__init__(f"constants{tuple(values.values())}")


@register_model(_Constants)
class _Empty(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Constants) -> None:
        super().__init__(manager, kind, [("nothing", types.int8)])


@unbox(_Constants)  # type: ignore[untyped-decorator]
def _unboxed(kind: _Constants, _: Any, unboxer: Any) -> Any:
    return NativeValue(ir.Constant(ir.LiteralStructType([ir.IntType(8)]), None))


@functools.cache
def _declare(field: str) -> None:
    def getter(kind: Any) -> Any:
        value = kind.fields.get(field)
        return None if value is None else lambda kind: value

    overload_attribute(_Constants, field, jit_options={"forceinline": True})(lambda kind: getter(kind))  # unannotated


def as_constants(named: T) -> T:
    """An equal tuple. Any copy of it is an ordinary one again, so a changed field can never be ignored."""
    plain: Any = type(named)
    kind = _Constants(dict(zip(plain._fields, named, strict=True)))
    for field in plain._fields:
        _declare(field)
    members = {
        "__new__": lambda _, *values, **by_name: plain(*values, **by_name),
        "_make": plain._make,
        "__reduce__": lambda _: (plain, tuple(named)),
    }
    subclass = type(kind.name, (plain,), members)  # numba's quick dispatch tells named tuples apart by their names
    typeof_impl.register(subclass)(lambda *_: kind)
    return cast(T, tuple.__new__(subclass, named))
