"""The decorators that compile a block's loops with numba and cache them on disk."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import event, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from refmodel.arrays import Words
from refmodel.jit.kernel_cache import KernelCache
from refmodel.progress import say

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}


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


class _UnoptimisedLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """A callee runs only inside a kernel, and is optimised with it."""


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _UnoptimisedLibrary(target.codegen(), "callee"), *rest)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """numba would compile it again for each constant that it is given. LLVM folds those anyway, once it is inlined."""

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(unliteral, args)), keywords)


class _Step(CPUDispatcher):  # type: ignore[misc]
    """Python can call it. Kernels get a copy with no wrapper for Python, which would take longer to compile than it."""

    @functools.cached_property
    def _numba_type_(self) -> Any:
        self._callee = _Callee(
            self.py_func,
            targetoptions=self.targetoptions | {"no_cpython_wrapper": True},
            pipeline_class=_CalleeCompiler,
        )
        return types.Dispatcher(self._callee)


class _Kernel(_Step):
    """Of several processes that miss the same kernel, one compiles it while the others wait, and then load it."""

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, self._cache.sole_writer(signature):
            return super().compile(signature)

    def _compilation_chain_init_hook(self) -> None:
        """numba would search every installed package for extensions, and no kernel uses one."""


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the interpreter lock while it runs."""
    compiled = _Kernel(function, targetoptions=_OPTIONS | {"nogil": True})
    compiled._cache = KernelCache(compiled)
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a small step into the kernels that call it."""
    return cast(F, _Step(function, targetoptions=_OPTIONS | {"forceinline": True}))


@inline
def three_lines(length: int) -> tuple[Words, Words, Words]:
    """Scratch for a staged loop. Rows got by unpacking an array would count as strided, and not vectorise."""
    lines = np.empty((3, length), np.int32)
    return lines[0], lines[1], lines[2]
