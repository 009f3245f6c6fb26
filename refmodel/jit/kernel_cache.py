"""Compiled kernels on disk, each in one sealed file that is named after all that it was compiled from.

numba's own cache misses a change to a callee in another file, runs a damaged file, and writes its index with no lock.
So it is given a private folder for each first call. Its files are packed afterwards, and unpacked for the next run.
"""

import hashlib
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba import NumbaError

from refmodel.cache import cache_folder
from refmodel.jit.fingerprint import fingerprint, type_fingerprint

_LAYOUT = 3  # of an entry
_SEAL_BYTES = 32
_LONGEST_WAIT = 60  # seconds
_SWITCHES = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")

_Files = dict[str, bytes]


def _seal(entry: Path, payload: bytes) -> bytes:
    return hashlib.sha256(entry.name.encode() + payload).digest()


def _load(entry: Path) -> _Files:
    """Nothing, if the entry is missing, damaged or under another's name."""
    with suppress(OSError):
        stored = entry.read_bytes()
        if stored[:_SEAL_BYTES] == _seal(entry, payload := stored[_SEAL_BYTES:]):
            return dict(pickle.loads(payload))
    return {}


def _files_in(folder: Path) -> _Files:
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def _entry(function: Callable[..., Any], args: tuple[Any, ...], named: Mapping[str, Any], options: object) -> Path:
    """The processor is left out: numba tells those apart itself."""
    tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    switches = [str(getattr(numba.config, name, None)) for name in _SWITCHES]
    kinds = [*named, *(type_fingerprint(numba.typeof(value)) for value in (*args, *named.values()))]
    digest = hashlib.sha256(repr((_LAYOUT, fingerprint(function), kinds, options, tools, switches)).encode())
    return cache_folder("kernels") / f"{function.__name__.strip('<>')}-{digest.hexdigest()[:32]}.kernel"


def _dispatcher(function: Any, entry: Path, private: Path, options: Mapping[str, Any]) -> Callable[..., Any]:
    """numba would compile again whenever the source file moved or changed, so it is shown one that never does."""
    if not (source := entry.with_name("source.py")).exists():
        source.touch()
    code = function.__code__.replace(co_filename=str(source), co_firstlineno=1)
    copy = FunctionType(code, function.__globals__, None, function.__defaults__, function.__closure__)
    copy.__module__, copy.__qualname__ = function.__module__, entry.stem.replace("-", "_")
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(private)
    try:
        return numba.njit(cache=True, **options)(copy)  # type: ignore[no-any-return]
    finally:
        numba.config.CACHE_DIR = usual


@contextmanager
def _private_copy(entry: Path) -> Iterator[Path]:
    """A folder with the entry's files. If the block adds to them, they become the entry."""
    with ExitStack() as stack:
        if not entry.exists():  # another process may be compiling it; waiting only saves time, so it may fail
            from filelock import FileLock

            with suppress(OSError, NotImplementedError):  # a time-out is an OSError
                stack.enter_context(FileLock(entry.with_suffix(".lock"), timeout=_LONGEST_WAIT))
        private = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=entry.parent, ignore_cleanup_errors=True)))
        for name, content in (before := _load(entry)).items():
            (private / name).parent.mkdir(parents=True, exist_ok=True)
            (private / name).write_bytes(content)
        yield private
        with suppress(OSError):
            if (after := _files_in(private)) != before:
                payload = pickle.dumps(after)
                (private / entry.name).write_bytes(_seal(entry, payload) + payload)
                (private / entry.name).replace(entry)


def first_call(
    function: Callable[..., Any], args: tuple[Any, ...], named: Mapping[str, Any], **options: Any
) -> tuple[Callable[..., Any], Any]:
    """Load or compile `function` for these arguments, and call it. Returns numba's dispatcher and the result."""
    entry = _entry(function, args, named, options)
    called = None
    # Without the cache, a full disk costs only time, and an error in the function names its own file.
    with suppress(OSError, NumbaError), _private_copy(entry) as private:
        dispatcher = _dispatcher(function, entry, private, options)
        called = dispatcher, dispatcher(*args, **named)
    return called or ((dispatcher := numba.njit(**options)(function)), dispatcher(*args, **named))
