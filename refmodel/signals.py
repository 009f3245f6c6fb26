"""Ctrl-C, SIGTERM and SIGHUP all end a run in one way: its child processes stop, and then its clean-ups run."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psutil import Process

_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE_SECONDS = 1  # for a compiler to remove its temporary files


@contextmanager
def _handling(signals: Iterable[int], handler: Callable[[int, object], None]) -> Iterator[None]:
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in signals:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):  # as under nohup
                    restore.callback(signal.signal, number, signal.signal(number, handler))
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds back a signal until the block is over."""
    caught: list[int] = []
    with _handling(_ENDINGS, lambda number, _: caught.append(number)):
        yield
    if caught:
        signal.raise_signal(caught[0])


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """For a whole process. A signal ends every process that the block started, and raises in the block."""
    inherited, ended = _inherited_children(), False

    def end(number: int, _: object) -> None:
        nonlocal ended
        again, ended = ended, True
        if again and number != signal.SIGINT:  # `timeout` sends its signal twice, and clean-ups must get to run
            return
        _end_descendants(inherited)
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)

    with _handling(_ENDINGS, end):
        yield


def _inherited_children() -> "set[Process]":
    """A shell leaves us the `tee` of `2> >(tee log)`, which is not ours to end."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:  # as nearly always, and psutil is slow to import
        return set()
    from psutil import Process

    return set(Process().children())


def _end_descendants(spared: "set[Process]") -> None:
    import psutil

    def descendants() -> set[psutil.Process]:
        found = set(psutil.Process().children(recursive=True)) - spared
        for process in spared:
            with suppress(psutil.Error):
                found -= set(process.children(recursive=True))
        return found

    def send(processes: Iterable[psutil.Process], number: int) -> None:
        for process in processes:
            with suppress(psutil.Error):
                process.send_signal(number)

    def runs(process: psutil.Process) -> bool:
        with suppress(psutil.Error):  # waiting for it would take its exit code from whoever started it
            return bool(process.status() != psutil.STATUS_ZOMBIE)
        return False

    held: set[psutil.Process] = set()
    try:
        while new := descendants() - held:  # stopped first, or make could start a compiler that we never see
            held |= new
            send(new, signal.SIGSTOP)
        send(held, signal.SIGTERM)
    finally:
        send(held, signal.SIGCONT)
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(map(runs, held)) and time.monotonic() < deadline:
        time.sleep(0.01)
