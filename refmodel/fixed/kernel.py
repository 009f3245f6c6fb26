"""The decorators that compile a block's loops with numba and cache them on disk."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from refmodel.arrays import Words
from refmodel.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (refmodel\.(?:fixed|chip|ideal|methods|config\.widths)\S*) import", re.MULTILINE)


@functools.cache
def _fingerprint(source: Path) -> str:
    """A hash of a file and of every file whose code it may compile in."""
    text = source.read_bytes()
    imported = (_ROOT / (name.decode().replace(".", "/") + ".py") for name in _IMPORT.findall(text))
    hashes = "".join(_fingerprint(file) for file in imported if file.exists())
    return hashlib.sha256(text + hashes.encode()).hexdigest()[:16]


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the interpreter lock while it runs."""
    # numba checks only a function's own file for changes, so an edit to a callee would leave stale bits.
    folder = cache_folder("kernels")
    key = _fingerprint(Path(function.__code__.co_filename)) + ("-checked" if numba.config.BOUNDSCHECK else "")
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder / key)
    try:
        return cast(F, numba.njit(function, nogil=True, cache=True, error_model="numpy"))
    finally:
        numba.config.CACHE_DIR = users_folder


def inline(function: F) -> F:
    """Compile a small step into the kernels that call it."""
    return cast(F, numba.njit(function, forceinline=True, error_model="numpy", no_cfunc_wrapper=True))


@inline
def three_lines(length: int) -> tuple[Words, Words, Words]:
    """Scratch for a staged loop. Rows got by unpacking an array would count as strided, and not vectorise."""
    lines = np.empty((3, length), np.int32)
    return lines[0], lines[1], lines[2]
