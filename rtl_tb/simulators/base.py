"""What a simulator is given, and what it must do."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from refmodel.errors import InputError
from rtl_tb.simulators.scratch import raise_machine_trouble

if TYPE_CHECKING:
    from rtl_tb.design.vhdl.core import Vhdl

TIMESCALE = "1ns/1ps"
_MOST_ERROR_LINES = 20
_FAULT = re.compile(r"\berror\b|sorry|^\S.*:\d+: ?\S", re.IGNORECASE)  # GHDL gives a place, and never says "error"
_REMARK = re.compile(r"warning[:-]|note:|^\s", re.IGNORECASE)


class BuildError(InputError):
    """The sources do not compile."""


@dataclass(frozen=True)
class Sources:
    """A relative path is one in the folder that the build runs in."""

    files: tuple[Path, ...]
    top: str
    includes: tuple[Path, ...] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)
    has_package: bool = False  # they define refmodel_pkg themselves
    vhdl: "Vhdl | None" = None


class Port(NamedTuple):
    direction: str  # input, output or inout; interface; or either, for an interface's signal with no modport
    bits: int
    interface: str = ""  # an interface port's type, with its parameters
    is_pin: bool = False  # it is a port of an interface, not a signal inside one


def overrides(parameters: Mapping[str, str]) -> str:
    """What follows a module's name in an instance."""
    return f"#({', '.join(f'.{name}({value})' for name, value in parameters.items())})" if parameters else ""


class Features(NamedTuple):
    cocotb: bool = False
    waves: bool = False
    coverage: bool = False
    quick: bool = False  # to compile, at some cost in speed
    large: bool = False  # the whole chip
    main: Path | None = None  # C++ that clocks the top module, for Verilator


class Simulator(Protocol):
    name: str
    macro: str  # that it defines
    sweep_clocks: int  # as many as it can spend on a sweep of the reset

    def missing(self) -> str | None:
        """Why it cannot run here and how to install it, or None."""

    def ports(self, sources: Sources, folder: Path) -> dict[str, Port]:
        """The top module's ports, once elaborated."""

    def remarks(self, sources: Sources, folder: Path) -> str:
        """What it prints as it compiles sources that it accepts."""

    def build(self, sources: Sources, folder: Path, features: Features) -> list[str]:
        """The command that runs the simulation."""


def compile_step(command: Sequence[str | Path], folder: Path, top: str, environment: Mapping[str, str] = {}) -> str:
    """What a compiler printed; if it failed, a BuildError with that, from the first fault on."""
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        raise_machine_trouble(done.stdout)
        lines = done.stdout.splitlines()
        faults = (number for number, line in enumerate(lines) if _FAULT.search(line) and not _REMARK.search(line))
        first = next(faults, 0)
        shown = "".join(f"\n  {line}" for line in [*lines[first:], *lines[:first]][:_MOST_ERROR_LINES])
        if (more := len(lines) - _MOST_ERROR_LINES) > 0:
            shown += f"\n  and {more} more lines"
        raise BuildError(f"{Path(command[0]).name} cannot build {top}. Fix this, and run again:{shown}")
    return done.stdout
