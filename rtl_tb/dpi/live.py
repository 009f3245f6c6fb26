"""A scoreboard that is fed beats, in whatever order a bench's monitors see them.

The model needs a whole job, but a core answers long before its input ends. So outputs wait here until their job is
complete, which the next job's first beat shows, or the bench says.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Ints
from refmodel.config.settings import Config
from refmodel.errors import InputError, PluginError
from refmodel.golden.case import Case
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import Golden
from refmodel.golden.mismatch import compare
from refmodel.golden.packing import TLAST, TUSER, PackedWords, from_ints
from refmodel.golden.scoring.checker import Checker, WrongTransfer
from refmodel.golden.scoring.lanes import USER, Transfers, beats_in_last, words_of
from refmodel.golden.streams import Job, Result
from refmodel.golden.tables import Table


class _Seen(NamedTuple):
    """Transfers on an output."""

    transfers: Transfers
    nanoseconds: Ints


class _Latched(NamedTuple):
    """What held under a job's first beat."""

    registers: dict[str, int]
    memories: dict[str, Ints]


def _decoded(table: Table, words: PackedWords) -> Ints:
    try:
        return table.decode(words)[0]
    except InputError as error:
        raise InputError(f"{table.stream.name}: {error}") from None


def _framed(table: Table, words: Sequence[int], width: int) -> PackedWords:
    """A memory's words as a raster."""
    if not words or width < 1 or len(words) % (width * table.planes):
        raise InputError(f"{table.stream.name}: {len(words)} words are not {table.planes} plane(s) of lines of {width}")
    framed = from_ints(words, table.bits)
    framed[width - 1 :: width, -1] = TLAST
    framed[0, -1] |= TUSER
    return framed


class LiveScoreboard:
    """A wrong core raises AssertionError, and a wrong use InputError."""

    def __init__(self, block: str, config: Config, lanes: Mapping[str, int]) -> None:
        self.block = block_named(block)
        self.checker = Checker(self.block, config, lanes)
        self._ports, tables = self.checker.ports, self.checker.tables.values()
        self._stimulus = {table.stream.name: table for table in tables if table.role in ("input", "memory")}
        self._finals = {table.stream.name: table for table in tables if table.role == "final"}
        self._registers: dict[str, int] = {}
        self._memories: dict[str, Ints] = {}  # as the next job will find them, but for the model's own writes
        self._dropped = 0
        self._unchecked_memories: set[str] = set()
        self.forget()

    def forget(self) -> None:
        """Drop all work in progress, unchecked."""
        self.checker.reset()
        self._inputs = {stream.name: deque[list[Transfers]]() for stream in self._ports.inputs}  # for each job begun
        self._latched = deque[_Latched]()
        self._waiting = {stream.name: deque[_Seen]() for stream in self._ports.outputs}
        self._loaded: dict[str, Ints] = {}  # each writable memory, as it was loaded
        self._written: dict[str, Ints] = {}  # and after the last job
        self._memories = {name: words for name, words in self._memories.items() if name not in self._finals}

    def set_register(self, register: str, word: int) -> None:
        fmt = next(item.format for item in self._ports.registers if item.name == register)
        self._registers[register] = word - (1 << fmt.bits) if word > fmt.most else word

    def is_writable(self, memory: str) -> bool:
        return memory in self._finals

    def load(self, memory: str, width: int, words: Sequence[int]) -> None:
        table = self._stimulus[memory]
        array = _decoded(table, _framed(table, words, width))
        if self.is_writable(memory):
            if self._latched or self._written:
                raise InputError(f"the model keeps the {memory} memory from job to job: call reset() to load it again")
            self._loaded[memory] = array
        self._memories[memory] = array

    def put(self, stream: str, transfers: Transfers) -> None:
        jobs, starts = self._inputs[stream], np.flatnonzero(transfers[:, USER])
        earlier, *begun = np.split(transfers, starts)
        if len(earlier):
            if not jobs:
                raise InputError(f"a job's first beat on `{stream}` must have tuser set")
            jobs[-1].append(earlier)
        for part in begun:
            jobs.append([part])
            if stream == self._ports.inputs[0].name:
                self._latched.append(_Latched(dict(self._registers), dict(self._memories)))
            if all(len(each) > 1 for each in self._inputs.values()):
                self._run_job()

    def predict(self) -> None:
        """Every job that has begun is complete."""
        while any(self._inputs.values()):
            self._run_job()

    def _run_job(self) -> None:
        if silent := [name for name, jobs in self._inputs.items() if not jobs]:
            raise InputError(f"job {self.checker.jobs} has no beat on `{silent[0]}`")
        registers, memories = self._latched.popleft()
        if unset := [item.name for item in self._ports.registers if item.name not in registers]:
            raise InputError(f"call set_{unset[0]}() before a job's first beat")
        if unloaded := [memory.name for memory in self._ports.memories if memory.name not in memories]:
            raise InputError(f"call load_{unloaded[0]}() before a job's first beat")
        job = Job(registers, {}, {name: array for name, array in memories.items() if name not in self._written})
        given = {name: np.concatenate(jobs.popleft()) for name, jobs in self._inputs.items()}
        try:
            for name, transfers in given.items():
                table, lanes = self._stimulus[name], self.checker.lanes[name]
                job.inputs[name] = _decoded(table, words_of(transfers, lanes, beats_in_last(table.stream, lanes, job)))
            self._written = self.checker.predict(job).memories
        except InputError as error:
            raise type(error)(f"the model cannot run job {self.checker.jobs}: {error}") from None
        self._unchecked_memories = set(self._finals)
        for name in self._waiting:
            self._catch_up(name)

    def check(self, stream: str, transfers: Transfers, nanoseconds: Ints) -> None:
        self._waiting[stream].append(_Seen(transfers, nanoseconds))
        self._catch_up(stream)

    def _catch_up(self, stream: str, *, surplus_too: bool = False) -> None:
        waiting = self._waiting[stream]
        while waiting and (count := len(waiting[0].transfers) if surplus_too else self.checker.owed(stream)):
            transfers, nanoseconds = waiting.popleft()
            if len(transfers) > count:
                waiting.appendleft(_Seen(transfers[count:], nanoseconds[count:]))
            try:
                self.checker.check(stream, transfers[:count])
            except WrongTransfer as wrong:
                raise AssertionError(f"{wrong}\nThe bench saw that beat at {nanoseconds[wrong.number]} ns.") from None

    def _settle(self) -> None:
        """No more input will come, so a beat that still waits is a surplus."""
        self.predict()
        for stream in self._waiting:
            self._catch_up(stream, surplus_too=True)

    def check_memory(self, memory: str, words: Sequence[int]) -> None:
        self.predict()
        if memory not in self._loaded:
            raise InputError(f"call load_{memory}() before check_{memory}()")
        table, expected = self._finals[memory], self._written.get(memory, self._loaded[memory])
        if len(words) != (count := table.word_count(expected)):
            raise InputError(f"the {memory} memory was loaded with {count} words, not {len(words)}")
        case = Case(f"prediction_{max(self.checker.jobs - 1, 0)}", "", [Job({}, {}, self._loaded)])
        golden = Golden(self.block, self.checker.config, case, [Result({}, {memory: expected})])
        if found := compare(golden, table.name, _framed(table, words, expected.shape[2])):
            raise AssertionError(found.report)
        self._unchecked_memories.discard(memory)

    def reset(self) -> None:
        """A job whose input is whole is checked as far as its output came. One that was cut short cannot be."""
        try:
            self._settle()
        except PluginError:
            raise
        except InputError:
            self._dropped += sum(len(seen.transfers) for waiting in self._waiting.values() for seen in waiting)
        finally:
            self.forget()

    def finish(self) -> str:
        """What was checked, and what was not."""
        self._settle()
        self.checker.finish()
        if not self.checker.beats:
            raise AssertionError(f"{self.block.name}: no beat was checked")
        notes = [f"{self.block.name}: {self.checker.beats} beats of {self.checker.jobs} job(s) match the model"]
        if self._dropped:
            notes.append(f"{self._dropped} more, of jobs that a reset cut short, were not checked")
        notes += [f"the {name} memory was not checked after the last job" for name in sorted(self._unchecked_memories)]
        return "; ".join(notes)
