"""A port on the model, which keeps all that is done through it as the steps of a system vector."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from refmodel.chip.blocks import Blocks
from refmodel.config.settings import Config
from refmodel.golden.size_limit import refuse_volume
from refmodel.system.layout import Bytes
from refmodel.system.model import JobModel
from refmodel.system.port import Traffic
from refmodel.system.registers import FIRST_REGISTERS, REVISION, STATUS_FIELDS, Register, chip_id, register_map
from refmodel.system.rules import offenders

_BUSY, _DONE, _ILLEGAL, _ABORT = (STATUS_FIELDS[name].mask for name in ("busy", "done", "illegal", "abort"))
STEP_BITS = 48  # in a file: 4 of action, 4 of `refused`, 8 of offset and the word


class Action(IntEnum):
    WRITE = 0
    WRITE_BYTE = 1  # with only the lowest strobe
    READ = 2  # and compare
    READ_ANY = 3  # a value that depends on timing
    POLL = 4  # read until the value comes
    WAIT = 5  # for the interrupt
    QUIET = 6  # the interrupt must be low


class Step(NamedTuple):
    action: Action
    refused: bool = False  # the answer must be SLVERR, not OKAY
    offset: int = 0
    word: int = 0

    def starts_job(self, config: Config) -> bool:
        return self.action is Action.WRITE and self.offset == register_map(config)["job"].offset and not self.refused


class Script:
    """A job takes effect at once, but the chip counts as busy until the script waits or polls.

    So a script may abort only a long job whose results are in memory already: how far a job gets depends on timing.
    """

    def __init__(self, config: Config, memory: Bytes | None = None) -> None:
        self.config, self._blocks = config, Blocks(config)
        self._registers = {register.offset: register for register in register_map(config).values()}
        self._words = dict.fromkeys(register_map(config), 0) | {"id": chip_id(config)}
        self._busy, self._noise = False, np.random.default_rng(0)
        self.steps: list[Step] = []
        self.memory: Bytes = np.zeros(0, np.uint8) if memory is None else memory.copy()
        self.before = self.memory.copy()  # with all that the driver writes, which is never where a job has been
        self._after_job = self.memory.copy()

    def grow(self, size: int) -> None:
        """With noise, so that a read of padding or a stray write shows."""
        refuse_volume(4 * size)  # two images, of two digits a byte
        more = self._noise.integers(0, 256, max(size - len(self.memory), 0), np.uint8)
        self.memory, self.before, self._after_job = (
            np.concatenate([image, more]) for image in (self.memory, self.before, self._after_job)
        )

    def _start(self) -> None:
        np.copyto(self.before, self.memory, where=self.memory != self._after_job)
        if found := offenders(self.config, self._words):
            offset = register_map(self.config)[found[0]].offset
            self._words |= {"status": _DONE | _ILLEGAL | offset << STATUS_FIELDS["offender"].lsb, "stored": 0}
        else:
            job = JobModel(self._blocks, self._words, self.memory)
            self._words |= {"status": _DONE | job.errors, "stored": job.stored}
        self._busy, self._after_job = True, self.memory.copy()

    def _register_at(self, offset: int) -> Register | None:
        return self._registers.get(offset) if self._words["revision"] or offset < 4 * FIRST_REGISTERS else None

    def write(self, offset: int, word: int, *, whole: bool = True) -> bool:
        register = self._register_at(offset) if whole else None
        if whole and offset == register_map(self.config)["revision"].offset:
            register = self._registers[offset] if word == REVISION else None
        name = register.name if register else None
        okay = name in ("status", "interrupt") or bool(register and register.mask and not self._busy)
        self.steps.append(Step(Action.WRITE if whole else Action.WRITE_BYTE, not okay, offset, word))
        if name == "status" and not self._busy:
            self._words["status"] &= ~(word & _DONE)
        elif name == "status" and word & _ABORT and self._words["revision"]:
            self._words["status"] = _DONE | _ABORT
        elif name and name != "status" and okay:
            self._words[name] = word
            if name == "job":
                self._start()
        return okay

    def _value(self, offset: int) -> int | None:
        if not (register := self._register_at(offset)):
            return None
        if register.name == "status" and self._busy:
            return _BUSY
        return self._words[register.name] & (register.mask or -1)

    def read(self, offset: int) -> int | None:
        value, timed = self._value(offset), offset == register_map(self.config)["clocks"].offset
        self.steps.append(Step(Action.READ_ANY if timed else Action.READ, value is None, offset, value or 0))
        return value

    def poll(self) -> None:
        self._busy = False
        self.steps.append(Step(Action.POLL, False, register_map(self.config)["status"].offset, self._words["status"]))

    def wait(self) -> Traffic:
        self._busy = False
        self.steps.append(Step(Action.WAIT))
        return Traffic()

    def expect_quiet(self) -> None:
        self.steps.append(Step(Action.QUIET))

    def replay(self, step: Step) -> None:
        """Do what a stored step did. What it should have found is then the last of `steps`."""
        match step.action:
            case Action.WRITE | Action.WRITE_BYTE:
                self.write(step.offset, step.word, whole=step.action is Action.WRITE)
            case Action.READ | Action.READ_ANY:
                self.read(step.offset)
            case Action.POLL:
                self.poll()
            case Action.WAIT:
                self.wait()
            case Action.QUIET:
                self.expect_quiet()
