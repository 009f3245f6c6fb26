"""Sharing work between cores. Kernels release the interpreter lock, so threads are enough.

No result depends on the number of threads, which NUMBA_NUM_THREADS or the processor affinity sets.
"""

import functools
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import TypeVar

import numba

T = TypeVar("T")
R = TypeVar("R")

THREADS: int = numba.config.NUMBA_NUM_THREADS
_LEAST_SHARE = 60_000  # pixels; a smaller share costs more to hand over than to do
_MOST_SHARE = 150_000  # with larger ones, a thread that is held up keeps the others waiting
_MOST_JOBS = 4  # more would only queue for the interpreter lock, and each holds a sprite
_CORES_BUSY = ContextVar("cores_busy", default=False)
# In a thread that works ahead: set once nobody waits for it, so that Ctrl-C need not sit out a whole sprite.
_ABANDONED: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


@functools.cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(THREADS - 1)


def _until_abandoned(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        if (abandoned := _ABANDONED.get()) and abandoned.is_set():
            raise CancelledError
        yield item


def keep_to_one_thread() -> None:
    """Have the calling thread share none of its work, because others like it already fill the cores."""
    _CORES_BUSY.set(True)


@contextmanager
def one_thread() -> Iterator[None]:
    """For the whole process, while the block runs: then calls to a datapath come in one fixed order."""
    global THREADS
    earlier, THREADS = THREADS, 1
    try:
        yield
    finally:
        THREADS = earlier


@contextmanager
def job_pool() -> Iterator[ThreadPoolExecutor]:
    """Threads for long jobs, which start in order. Each keeps to one thread, and stops soon after the block ends."""
    abandoned = threading.Event()

    def prepare() -> None:
        keep_to_one_thread()
        _ABANDONED.set(abandoned)

    pool = ThreadPoolExecutor(min(THREADS, _MOST_JOBS), initializer=prepare)
    try:
        yield pool
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def meanwhile(depth: int = 1) -> Iterator[Callable[[Callable[[], None]], None]]:
    """Starts jobs in another thread, in order, with at most `depth` unfinished. The block ends when the last has."""
    if THREADS == 1 or _CORES_BUSY.get():
        yield lambda job: job()
        return
    pool, started = ThreadPoolExecutor(1), deque[Future[None]]()

    def after(earlier: Future[None] | None, job: Callable[[], None]) -> None:
        if earlier:  # a job that follows a failure fails in the same way
            earlier.result()
        job()

    def start(job: Callable[[], None]) -> None:
        while len(started) >= depth or (started and started[0].done()):
            started.popleft().result()
        started.append(pool.submit(after, started[-1] if started else None, job))

    try:
        yield start
        for job in started:
            job.result()
    finally:
        pool.shutdown(cancel_futures=True)


def in_bands(work: Callable[[tuple[int, int]], object], width: int, height: int) -> None:
    """Call `work` on ranges of lines that together cover a picture. Each thread takes the next when it is free."""
    threads = 1 if _CORES_BUSY.get() else min(THREADS, width * height // _LEAST_SHARE)
    if threads <= 1:
        work((0, height))
        return
    count = threads * -(-width * height // (threads * _MOST_SHARE))
    bands = iter([*pairwise(height * band // count for band in range(count + 1))])

    def take_bands() -> None:
        for lines in bands:
            work(lines)

    helpers = [_pool().submit(take_bands) for _ in range(threads - 1)]
    take_bands()
    for helper in helpers:
        if not helper.cancel():  # which it is if the other cores stayed busy
            helper.result()


def side_by_side(work: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    """`map`, with whole items shared between the cores, which costs less than sharing each in bands."""
    if THREADS == 1 or _CORES_BUSY.get():
        yield from map(work, _until_abandoned(items))
        return
    pool, coming = ThreadPoolExecutor(THREADS, initializer=keep_to_one_thread), deque[Future[R]]()
    try:
        for item in items:
            coming.append(pool.submit(work, item))
            if len(coming) > 2 * THREADS:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterable[T], depth: int = 3) -> Generator[T, None, None]:
    """`items`, computed in another thread up to `depth` before they are wanted."""
    if THREADS == 1 or _CORES_BUSY.get():
        yield from _until_abandoned(items)
        return
    abandoned = threading.Event()
    source, pool = ((item,) for item in items), ThreadPoolExecutor(1, initializer=_ABANDONED.set, initargs=(abandoned,))
    try:
        coming = deque(pool.submit(next, source, None) for _ in range(depth))
        for boxed in _until_abandoned(iter(lambda: coming.popleft().result(), None)):
            coming.append(pool.submit(next, source, None))
            yield boxed[0]
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
