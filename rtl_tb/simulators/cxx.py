"""Compiles Verilator's C++, keeping programs and the runtime's objects by content."""

import functools
import hashlib
import os
import shlex
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from refmodel.cache import cache_folder
from rtl_tb.simulators.base import compile_step

KEPT_PROGRAMS = 128
# The runtime refers weakly to hooks that only some programs define, which Apple's linker must be told.
_OPTIONAL_HOOKS = ["-Wl,-U,__Z15vl_time_stamp64v,-U,__Z13sc_time_stampv,-U,_vlog_startup_routines"]
_LINK_FLAGS = ["-pthread", *(_OPTIONAL_HOOKS if sys.platform == "darwin" else [])]


def compiler() -> list[str]:
    return shlex.split(os.environ.get("CXX") or "c++")


@functools.cache
def _toolchain(root: Path) -> str:
    version = compile_step([*compiler(), "--version"], root, "anything")
    return _digest([version], sorted((root / "include").glob("verilated*.h")))


def _digest(words: Iterable[str], files: Iterable[Path]) -> str:
    parts = [*map(os.fsencode, words), *(file.read_bytes() for file in files)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:32]


def _flags(root: Path) -> list[str]:
    return ["-std=c++20", "-w", f"-I{root / 'include'}", f"-I{root / 'include' / 'vltstd'}"]


def _make(target: Path, arguments: Sequence[str | Path], folder: Path, what: str) -> None:
    """Another process sees all of `target` or none of it."""
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as scratch:
        partial = Path(scratch, target.name)
        compile_step([*compiler(), *arguments, "-o", partial], folder, what)
        partial.replace(target)


def _runtime_object(root: Path, name: str) -> Path:
    source, options = root / "include" / f"{name}.cpp", ["-O2", "-c"]
    target = cache_folder("verilator-runtime") / f"{name}-{_digest([_toolchain(root), *options], [source])}.o"
    if not target.exists():
        _make(target, [*_flags(root), *options, source], root, "Verilator's runtime")
    return target


def _forget_old_programs(folder: Path) -> None:
    with suppress(FileNotFoundError):  # another run is doing the same
        programs = sorted(folder.glob("[!.]*"), key=lambda program: program.stat().st_mtime)
        for program in programs[:-KEPT_PROGRAMS]:
            program.unlink()


def program(root: Path, folder: Path, name: str, runtime: Sequence[str], options: Sequence[str]) -> Path:
    """The program made of all the C++ in `folder`.

    The key is that C++ itself, so no change to a source, an included file, a define or a parameter is missed.
    """
    units = sorted(folder.glob("*.cpp"))
    key = _digest([_toolchain(root), *runtime, *options], [*units, *sorted(folder.glob("*.h"))])
    target = cache_folder("verilator") / f"{name}-{key}"
    if target.exists():
        target.touch()
        return target
    # One unit reads the runtime's headers once, which is most of the time for a small core.
    (folder / "all.cc").write_text("".join(f'#include "{unit.name}"\n' for unit in units))
    objects = [_runtime_object(root, part) for part in runtime]
    _make(target, [*_flags(root), "all.cc", *objects, *options, *_LINK_FLAGS], folder, name)
    _forget_old_programs(target.parent)
    return target
