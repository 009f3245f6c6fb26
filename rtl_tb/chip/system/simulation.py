"""A port on the Verilated chip, which runs in a process of its own. The memory is a file that both map."""

import mmap
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import IO

import numpy as np

from refmodel.config.settings import Config
from refmodel.system.layout import Bytes
from refmodel.system.port import ChipFault, Traffic
from refmodel.system.registers import BEAT
from rtl_tb.chip.system.sources import SYSTEM_FILES
from rtl_tb.design.loading import with_package
from rtl_tb.simulators.base import Features, Sources
from rtl_tb.simulators.choice import simulator_named

_MESSAGE = struct.Struct("3Q")
_LONGEST_QUIET = 1_000_000  # clocks in which no beat moves; gme's longest work on cached lines is under half of it
_CLOCKS_A_BYTE = 64  # of the memory: no job takes that long
_LEAST_SIZE = 1 << 24


class _Action(IntEnum):
    WRITE, READ, WAIT, MAP, RUN = range(5)


class _Outcome(IntEnum):
    OKAY, REFUSED, TIMED_OUT, STOPPED = range(4)


class SimulatedChip:
    def __init__(self, backing: IO[bytes], commands: IO[bytes], answers: IO[bytes], log: IO[bytes]) -> None:
        self._backing, self._commands, self._answers, self._log = backing, commands, answers, log
        self.memory: Bytes = np.zeros(0, np.uint8)

    def _ask(self, action: _Action, first: int = 0, second: int = 0) -> tuple[bool, int, int]:
        with suppress(BrokenPipeError):  # its log says why it ended
            self._commands.write(_MESSAGE.pack(action, first, second))
        answer = self._answers.read(_MESSAGE.size)
        outcome, *values = _MESSAGE.unpack(answer) if len(answer) == _MESSAGE.size else (_Outcome.STOPPED, 0, 0)
        if outcome == _Outcome.TIMED_OUT:
            raise ChipFault("the job never ended" if action is _Action.WAIT else "a register access was never answered")
        if outcome == _Outcome.STOPPED:
            self._log.seek(0)
            printed = self._log.read().decode(errors="replace").splitlines()[-3:]
            raise ChipFault("\n  ".join(["the simulation stopped", *printed]))
        return outcome == _Outcome.OKAY, values[0], values[1]

    def grow(self, size: int) -> None:
        if size > len(self.memory):
            size = max(1 << (size - 1).bit_length(), _LEAST_SIZE)
            self._backing.truncate(size)
            if sys.platform == "linux":  # on a full disk, a page of a sparse file ends its reader with a bus error
                os.posix_fallocate(self._backing.fileno(), 0, size)
            self.memory = np.frombuffer(mmap.mmap(self._backing.fileno(), size), np.uint8)
            self._ask(_Action.MAP, size)

    def write(self, offset: int, word: int) -> bool:
        return self._ask(_Action.WRITE, offset, word)[0]

    def read(self, offset: int) -> int | None:
        okay, word, _ = self._ask(_Action.READ, offset)
        return word if okay else None

    def run(self, clocks: int) -> None:
        self._ask(_Action.RUN, clocks)

    def wait(self) -> Traffic:
        _, read, written = self._ask(_Action.WAIT, _LONGEST_QUIET, _CLOCKS_A_BYTE * len(self.memory))
        return Traffic(BEAT * read, BEAT * written)


def _program(sources: Sources, config: Config) -> list[str]:
    system = replace(sources, files=(*sources.files, *SYSTEM_FILES), top=SYSTEM_FILES[-1].stem)
    with tempfile.TemporaryDirectory(prefix="refmodel-") as folder:
        features = Features(quick=True, large=True, main=Path(__file__).with_name("main.cpp"))
        return simulator_named("verilator").build(with_package(system, config, Path(folder)), Path(folder), features)


@contextmanager
def simulated_chip(
    sources: Sources, config: Config, latency: int, outstanding: int = 0, stall_seed: int = 0
) -> Iterator[SimulatedChip]:
    """With a memory that answers after `latency` clocks, and takes that many `outstanding` reads, or any number.

    With a `stall_seed`, every channel pauses at random, and latencies vary.
    """
    program, *options = _program(sources, config)
    with ExitStack() as stack:
        backing, log = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))
        (its_commands, commands), (answers, its_answers) = os.pipe(), os.pipe()
        ours = stack.enter_context(os.fdopen(commands, "wb", 0)), stack.enter_context(os.fdopen(answers, "rb", 0))
        files = backing.fileno(), its_commands, its_answers
        try:
            command = [program, *map(str, (*files, latency, outstanding, stall_seed)), *options]
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, pass_fds=files)
        finally:
            os.close(its_commands)
            os.close(its_answers)
        stack.enter_context(process)
        stack.callback(process.kill)
        yield SimulatedChip(backing, *ours, log)
