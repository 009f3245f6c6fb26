"""Outputs that appear whole or not at all, and that never cost the user a file."""

import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path

from refmodel.errors import InputError
from refmodel.outputs.publishing import RECORD, Finished, identity, locked, make_folder, make_way, publish, write_record
from refmodel.signals import uninterrupted

_TOGETHER: ContextVar[tuple[ExitStack, list[Finished]] | None] = ContextVar("together", default=None)


@contextmanager
def published_together() -> Iterator[None]:
    """The output folders that the block fills change at its end, all of them or none."""
    if _TOGETHER.get():
        yield
        return
    with ExitStack() as workspaces:
        finished: list[Finished] = []
        token = _TOGETHER.set((workspaces, finished))
        try:
            yield
        finally:
            _TOGETHER.reset(token)
        publish(finished)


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
        finished = Finished(workspace, folder, RECORD.format(owner), _identities(inputs))
        if waiting is None:
            publish([finished])
        else:
            waiting.append(finished)


@contextmanager
def output_file(path: str | Path, *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A temporary path of the same name, whose file replaces `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    if str(path).endswith("/") or (target.exists() and not target.is_file()):
        raise InputError(f"cannot write {path}: it is a folder or a device. Name a file")
    refuse_inputs([path], inputs)
    with _workspace(target.parent) as workspace:
        temporary = workspace / Path(path).name
        yield temporary
        temporary.replace(target)


@contextmanager
def growing_folder(path: str | Path, owner: str, *, inputs: Iterable[Path] = ()) -> Iterator[Callable[[str], Path]]:
    """For files that must be visible while they grow: a function, for any thread, that gives each name's path.

    Its first call removes what `owner` wrote last time. The files stay however the block ends.
    """
    folder, record, spared = Path(path), RECORD.format(owner), _identities(inputs)
    placed, turn = set[str](), threading.Lock()

    def place(name: str) -> Path:
        with turn:
            if not placed:
                with _workspace(folder) as workspace:
                    (workspace / "new").mkdir()
                    publish([Finished(workspace, folder, record, spared)])
            if name not in placed:
                make_folder((folder / name).parent, if_empty)
                make_way(folder, name, spared)
                placed.add(name)
        return folder / name

    with ExitStack() as if_empty:
        with _writing_in(folder):
            make_folder(folder, if_empty)
            tempfile.TemporaryFile(dir=folder).close()
        with locked(folder, f".refmodel-{owner}.lock"):
            try:
                yield place
            finally:
                with uninterrupted(), turn:
                    if written := [name for name in placed if (folder / name).is_file()]:
                        write_record(folder / record, written)
                    elif placed:
                        (folder / record).unlink(missing_ok=True)


def refuse_inputs(paths: Iterable[str | Path], inputs: Iterable[Path]) -> None:
    spared = _identities(inputs)
    for path in paths:
        if identity(Path(path)) in spared:
            raise InputError(f"{path} is an input, and would be lost: name another output")


def _identities(files: Iterable[Path]) -> set[tuple[int, int]]:
    return set(filter(None, map(identity, files)))


@contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}. Name another output") from None


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`, so that moves are renames. Nothing made here outlasts a failure."""
    with ExitStack() as undo:
        with _writing_in(folder):
            make_folder(folder, undo)
            workspace = Path(tempfile.mkdtemp(prefix=".refmodel-partial-", dir=folder))
        try:
            yield workspace
        finally:
            with uninterrupted():
                shutil.rmtree(workspace, ignore_errors=True)
        undo.pop_all()
