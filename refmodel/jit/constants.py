"""Named tuples of integers that are compiled into a kernel, where ordinary ones are passed to it."""

from typing import Any, TypeVar, cast

from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

T = TypeVar("T", bound=tuple[int, ...])


class _Constants(types.Dummy):
    """The values are in its name, so other values are another type, with its own kernels and cache entries."""

    def __init__(self, values: dict[str, int]) -> None:
        self.fields = values
        super().__init__(f"constants{tuple(values.values())}")


register_model(_Constants)(models.OpaqueModel)
unbox(_Constants)(lambda kind, _, unboxer: NativeValue(unboxer.context.get_dummy_value()))


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Constants

    def generic_resolve(self, kind: _Constants, field: str) -> Any:
        return types.int64 if field in kind.fields else None


@lower_getattr_generic(_Constants)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: _Constants, value: Any, field: str) -> Any:
    return context.get_constant(types.int64, kind.fields[field])


def as_constants(named: T) -> T:
    """An equal tuple. Any copy of it is an ordinary one again, so a changed field can never be ignored."""
    plain: Any = type(named)
    kind = _Constants(dict(zip(plain._fields, named, strict=True)))
    members = {
        "__new__": lambda _, *values, **by_name: plain(*values, **by_name),
        "_make": plain._make,
        "__reduce__": lambda _: (plain, tuple(named)),
    }
    subclass = type(kind.name, (plain,), members)  # numba's quick dispatch tells named tuples apart by their names
    typeof_impl.register(subclass)(lambda *_: kind)
    return cast(T, tuple.__new__(subclass, named))
