"""Outputs that appear whole or not at all, and that never cost the user a file."""

import fcntl
import hashlib
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from refmodel.errors import InputError
from refmodel.progress import note, warn
from refmodel.signals import uninterrupted

_RECORD = ".refmodel-{}.json"  # the names and hashes of what one owner last wrote
_LOCK = ".refmodel-lock"


class _Finished(NamedTuple):
    """Files that are ready to be moved into their folder."""

    workspace: Path
    folder: Path
    record: str
    inputs: set[tuple[int, int]]


class _Moves(NamedTuple):
    renames: list[tuple[Path, Path]]
    discarded: list[str]
    kept: list[tuple[Path, Path]]


_TOGETHER: ContextVar[tuple[ExitStack, list[_Finished]] | None] = ContextVar("together", default=None)


@contextmanager
def published_together() -> Iterator[None]:
    """The output folders that the block fills change at its end, all of them or none."""
    if _TOGETHER.get():
        yield
        return
    with ExitStack() as workspaces:
        finished: list[_Finished] = []
        token = _TOGETHER.set((workspaces, finished))
        try:
            yield
        finally:
            _TOGETHER.reset(token)
        _publish(finished)


@contextmanager
def output_folder(path: str | Path, owner: str, *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """An empty folder whose files move into `path` if the block succeeds.

    What `owner` wrote last time and not this time is removed, unless it has changed since. A file in the
    way that no run wrote, or that is one of `inputs`, is kept under another name.
    """
    folder = Path(path)
    with ExitStack() as alone:
        workspaces, waiting = _TOGETHER.get() or (alone, None)
        workspace = workspaces.enter_context(_workspace(folder))
        staging = workspace / "new"
        staging.mkdir()
        yield staging
        finished = _Finished(workspace, folder, _RECORD.format(owner), set(filter(None, map(_identity, inputs))))
        if waiting is None:
            _publish([finished])
        else:
            waiting.append(finished)


@contextmanager
def output_file(path: str | Path, *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A temporary path of the same name, whose file replaces `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    if str(path).endswith("/") or (target.exists() and not target.is_file()):
        raise InputError(f"cannot write {path}: it is a folder or a device. Name a file")
    if target.exists() and _identity(target) in map(_identity, inputs):
        raise InputError(f"{path} is an input, and would be lost: name another output")
    with _workspace(target.parent) as workspace:
        temporary = workspace / Path(path).name
        yield temporary
        temporary.replace(target)


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`, so that moves are renames. Nothing made here outlasts a failure."""
    with ExitStack() as undo:
        try:
            _make_folder(folder, undo)
            workspace = Path(tempfile.mkdtemp(prefix=".refmodel-partial-", dir=folder))
        except OSError as error:
            raise InputError(f"cannot write in {folder}: {error.strerror}. Name another output") from None
        try:
            yield workspace
        finally:
            with uninterrupted():
                shutil.rmtree(workspace, ignore_errors=True)
        undo.pop_all()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for part in (*reversed(folder.parents), folder):
        if not os.path.lexists(part):
            part.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, part)
        elif not part.is_dir():
            raise InputError(f"{part} is not a folder: move it, or name another output")


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _identity(path: Path) -> tuple[int, int] | None:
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
def _locked(folder: Path) -> Iterator[None]:
    """The lock is a file, which works over NFS too, and it is gone once released."""
    path = folder / _LOCK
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
            if _identity(path) != (status.st_dev, status.st_ino):  # its last holder removed it
                continue
            try:
                yield
            finally:
                path.unlink(missing_ok=True)
            return


def _publish(results: list[_Finished]) -> None:
    with ExitStack() as locks:
        for folder in sorted({each.folder.resolve() for each in results}):  # in one order, so that runs cannot deadlock
            locks.enter_context(_locked(folder))
        plans = [_moves(*each) for each in results]
        with uninterrupted():
            with ExitStack() as undo:
                for source, target in (rename for plan in plans for rename in plan.renames):
                    _make_folder(target.parent, undo)
                    source.rename(target)
                    undo.callback(target.rename, source)
                undo.pop_all()
            for result, plan in zip(results, plans, strict=True):
                for parent in (parent for name in plan.discarded for parent in Path(name).parents[:-1]):
                    _remove_if_empty(result.folder / parent)
                for source, target in plan.kept:
                    warn(f"{source} was in the way, and is kept as {target.name}")


def _moves(workspace: Path, folder: Path, record: str, inputs: set[tuple[int, int]]) -> _Moves:
    staging, old = workspace / "new", workspace / "old"
    files = sorted(file.relative_to(staging).as_posix() for file in staging.rglob("*") if not file.is_dir())
    new = {name: _digest(staging / name) for name in files}
    (staging / record).write_text(json.dumps(new, indent=0) + "\n")
    mine = _read_record(folder / record)
    others = {e for file in folder.glob(_RECORD.format("*")) if file.name != record for e in _read_record(file)}

    discard, keep = [record] if (folder / record).is_file() else [], []
    for name in sorted(new.keys() | dict(mine).keys()):
        if name == record or not os.path.lexists(target := folder / name):
            continue
        entry, is_input = (name, _digest(target)), _identity(target) in inputs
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
