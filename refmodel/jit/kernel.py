"""The decorators that compile a function with numba."""

import functools
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload

from refmodel.errors import InputError
from refmodel.jit.kernel_cache import first_call
from refmodel.progress import say

F = TypeVar("F", bound=Callable[..., Any])

_FIRST_CALL = threading.RLock()


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, action: Callable[[], None]) -> None:
        self._actions = [action]

    def on_start(self, started: Any) -> None:
        if self._actions and started.data["dispatcher"].py_func.__module__.startswith("refmodel."):
            self._actions.pop()()

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


@contextmanager
def on_first_compilation(action: Callable[[], None]) -> Iterator[None]:
    """Within the block, call `action` when a kernel is first found missing from the cache."""
    with event.install_listener("numba:compile", _FirstCompilation(action)):
        yield


event.register(
    "numba:compile", _FirstCompilation(lambda: say("compiling kernels, which later runs will find cached..."))
)


def _kinds(values: tuple[Any, ...]) -> tuple[Hashable, ...]:
    """A quick stand-in for numba's types. It only picks a dispatcher, which still checks the types itself."""
    kinds: list[Any] = []
    for value in values:
        if (kind := type(value)) is np.ndarray:
            kinds.append((value.dtype, value.ndim, value.flags.num))
        else:
            kinds.append(_kinds(value) if kind is tuple else kind)
    return tuple(kinds)


def _compiled(function: F, **as_callee: bool) -> F:
    dispatchers: dict[Hashable, Callable[..., Any]] = {}

    @functools.wraps(function)
    def call(*args: Any, **named: Any) -> Any:
        kinds = (_kinds(args), *named, _kinds((*named.values(),))) if named else _kinds(args)
        if dispatcher := dispatchers.get(kinds):
            return dispatcher(*args, **named)
        if numba.config.DISABLE_JIT:  # Python would wrap a sum of 16-bit words, where numba widens it
            raise InputError("the model's bits are those of its compiled kernels: unset NUMBA_DISABLE_JIT")
        with _FIRST_CALL:
            dispatchers[kinds], result = first_call(function, args, named, nogil=True, error_model="numpy")
        return result

    overload(call, jit_options={"error_model": "numpy", **as_callee}, strict=False)(lambda *_, **__: function)
    call.py_func = function  # type: ignore[attr-defined]
    return cast(F, call)


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk. It releases the interpreter lock while it runs."""
    return _compiled(function)


def inline(function: F) -> F:
    """Compile a small step into the kernels that call it. Called from Python, it is a kernel too."""
    return _compiled(function, forceinline=True)
