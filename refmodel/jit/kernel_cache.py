"""Compiled kernels on disk, each in one file that is named after all that it was compiled from.

numba's own cache numbers a kernel's variants in an index, and writes both with no lock, so two first runs can leave
one variant under another's name. Here there is no index, and a file that does not match its name is a miss.

This rests on numba's internals, which is why pyproject.toml bounds its version.
"""

import hashlib
import pickle
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from refmodel.cache import cache_folder
from refmodel.jit.fingerprint import fingerprint, type_fingerprint

_LAYOUT = 2  # of an entry
_SEAL_BYTES = 32
_LONGEST_WAIT = 60  # seconds
_SWITCHES = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


def _seal(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _for_calling(result: Any) -> tuple[Any, ...]:
    """What Python needs to call a kernel, in the form that numba rebuilds it from.

    numba would add the bitcode, for other kernels to link to, and the module of every callee. Kernels call a copy
    instead, and loading those takes longer than the rest: one of the modules imports SciPy.
    """
    (name, kind, (machine_code, _)), *middle, callees = result._reduce()
    entry = f'define void @"{result.fndesc.llvm_cpython_wrapper_name}"() {{ ret void }}'  # only its name is read
    library = name, kind, (machine_code, llvmlite.binding.parse_assembly(entry).as_bitcode())
    return library, *middle, tuple(environment for environment in callees if environment.consts)


class KernelCache(NullCache):  # type: ignore[misc]
    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled

    def _path(self, signature: Any, codegen: Any) -> Path:
        tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
        switches = [getattr(numba.config, name) for name in _SWITCHES]
        processor = codegen.magic_tuple()
        key = _LAYOUT, fingerprint(self._compiled), [*map(type_fingerprint, signature)], tools, switches, processor
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return cache_folder("kernels") / f"{self._compiled.__name__}-{digest}.kernel"

    @contextmanager
    def sole_writer(self, signature: Any) -> Iterator[None]:
        """Wait for any other process that is compiling this entry. That only saves time, so it may fail."""
        path = self._path(signature, self._compiled.targetctx.codegen())
        with ExitStack() as held:
            if not path.exists():
                from filelock import FileLock

                with suppress(OSError, NotImplementedError):  # a time-out is an OSError
                    held.enter_context(FileLock(path.with_suffix(".lock"), timeout=_LONGEST_WAIT))
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        path = self._path(signature, context.codegen())
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        seal, payload = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        if seal != _seal(path, payload):
            return None
        rtsys.initialize(context)  # a whole refresh would import the compiler, which takes a tenth of a short run
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds an address in this process
            return
        path, payload = self._path(signature, result.codegen), serialize.dumps(_for_calling(result))
        with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as scratch:  # a full disk costs only time
            written = Path(scratch, path.name)
            written.write_bytes(_seal(path, payload) + payload)
            written.replace(path)
