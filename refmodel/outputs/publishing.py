"""Moves finished files into a folder, and records whose they are."""

import fcntl
import hashlib
import itertools
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from refmodel.errors import InputError
from refmodel.progress import note, warn
from refmodel.signals import uninterrupted

RECORD = ".refmodel-{}.json"  # the names and hashes of what one owner last wrote
_LOCK = ".refmodel-lock"


class Finished(NamedTuple):
    """Files that are ready to be moved into their folder."""

    workspace: Path
    folder: Path
    record: str
    inputs: set[tuple[int, int]]


class _Moves(NamedTuple):
    renames: list[tuple[Path, Path]]
    discarded: list[str]
    kept: list[tuple[Path, Path]]


def make_folder(folder: Path, undo: ExitStack) -> None:
    for part in (*reversed(folder.parents), folder):
        if not os.path.lexists(part):
            part.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, part)
        elif not part.is_dir():
            raise InputError(f"{part} is not a folder: move it, or name another output")


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = Path(path).stat()
        return status.st_dev, status.st_ino
    return None


def _digest(path: Path) -> str | None:
    """The hash of a plain file; a link or anything else has none."""
    with suppress(OSError, ValueError):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def _read_record(record: Path) -> set[tuple[str, str]]:
    """The entries that name something inside the record's own folder, through no link."""
    folder, entries = record.parent.resolve(), set()
    with suppress(OSError, ValueError, RuntimeError, AttributeError):
        for name, digest in json.loads(record.read_bytes()).items():
            file = folder / name
            inside = not Path(name).is_absolute() and file.resolve() == file and folder in file.parents
            if inside and isinstance(digest, str):
                entries.add((name, digest))
    return entries


@contextmanager
def locked(folder: Path, name: str = _LOCK) -> Iterator[None]:
    """The lock is a file, which works over NFS too, and it is gone once released."""
    path = folder / name
    while True:
        with path.open("ab") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                note(f"waiting for another run to finish writing {folder}...")
                fcntl.flock(file, fcntl.LOCK_EX)
            except OSError:  # a file system with no locks must still take a result
                pass
            status = os.fstat(file.fileno())
            if identity(path) != (status.st_dev, status.st_ino):  # its last holder removed it
                continue
            try:
                yield
            finally:
                path.unlink(missing_ok=True)
            return


def publish(results: list[Finished]) -> None:
    with ExitStack() as locks:
        for folder in sorted({each.folder.resolve() for each in results}):  # in one order, so that runs cannot deadlock
            locks.enter_context(locked(folder))
        plans = [_moves(*each) for each in results]
        with uninterrupted():
            with ExitStack() as undo:
                for source, target in (rename for plan in plans for rename in plan.renames):
                    make_folder(target.parent, undo)
                    source.rename(target)
                    undo.callback(target.rename, source)
                undo.pop_all()
            for result, plan in zip(results, plans, strict=True):
                for parent in (parent for name in plan.discarded for parent in Path(name).parents[:-1]):
                    _remove_if_empty(result.folder / parent)
                for source, target in plan.kept:
                    _say_kept(source, target)


def _moves(workspace: Path, folder: Path, record: str, inputs: set[tuple[int, int]]) -> _Moves:
    staging, old = workspace / "new", workspace / "old"
    files = sorted(file.relative_to(staging).as_posix() for file in staging.rglob("*") if not file.is_dir())
    new = write_record(staging / record, files)
    mine = _read_record(folder / record)
    others = {e for file in folder.glob(RECORD.format("*")) if file.name != record for e in _read_record(file)}

    discard, keep = [record] if (folder / record).is_file() else [], []
    for name in sorted(new.keys() | dict(mine).keys()):
        if name == record or not os.path.lexists(target := folder / name):
            continue
        entry, is_input = (name, _digest(target)), identity(target) in inputs
        if name not in new:
            if entry in mine and entry not in others and not is_input:
                discard.append(name)
        elif (entry[1] and entry[1] == new[name]) or ((entry in mine or entry in others) and not is_input):
            discard.append(name)
        else:
            keep.append((target, _spare_name(target)))

    old.mkdir()
    moves = [(folder / name, old / str(number)) for number, name in enumerate(discard)]
    moves += keep + [(staging / name, folder / name) for name in (*new, record)]
    return _Moves(moves, discard, keep)


def _spare_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.kept{number}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def make_way(folder: Path, name: str, inputs: set[tuple[int, int]]) -> None:
    """Frees one name, for a file that is written in place."""
    if not os.path.lexists(target := folder / name):
        return
    written = {entry for record in folder.glob(RECORD.format("*")) for entry in _read_record(record)}
    if (name, _digest(target)) in written and identity(target) not in inputs:
        target.unlink()
    else:
        _say_kept(target, target.rename(_spare_name(target)))


def write_record(record: Path, names: Iterable[str]) -> dict[str, str | None]:
    """Of files in the record's own folder. Returns their hashes."""
    hashes = {name: _digest(record.parent / name) for name in sorted(names)}
    record.write_text(json.dumps(hashes, indent=0) + "\n")
    return hashes


def _say_kept(source: Path, target: Path) -> None:
    warn(f"{source} was in the way, and is kept as {target.name}")
