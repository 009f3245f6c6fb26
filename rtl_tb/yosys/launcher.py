"""Starts Yosys and nextpnr. A fault of the tool or the machine is never reported as a fault of a core."""

import functools
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from refmodel.errors import InputError

LEAST_YOSYS = (0, 67)  # the first with `synth_ecp5 -latches`
_HOST = "/host"  # where a WebAssembly tool sees the file system
_MOST_ERROR_LINES = 12
# Processor time is limited, not the clock's, so that a busy machine reaches the same verdicts.
_LIMITED = (
    "import os, resource, sys; resource.setrlimit(resource.RLIMIT_CPU, (int(sys.argv[1]),) * 2); "
    "os.execv(sys.argv[2], sys.argv[2:])"
)
_OWN_FAULT = re.compile(r"ERROR: (ABC: |No such command|Can't open (ABC|output|log))|bad_alloc|No space left")


def processor_seconds() -> float:
    """Ours, with those of the programs that have ended."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def limited(command: Sequence[str], seconds: int) -> list[str]:
    """A command that is stopped after this much processor time."""
    return [sys.executable, "-P", "-c", _LIMITED, str(seconds), *command]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Its path is one that a script can hold: Yosys and ABC split theirs at a space or a semicolon."""
    parent = None if re.fullmatch(r"[\w/.+-]+", tempfile.gettempdir(), re.ASCII) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="refmodel-", dir=parent) as folder:
        yield Path(folder)


class DesignError(Exception):
    """The tool ran, and refused its input. The message is its own, an indented line for each complaint."""

    def __init__(self, tool: str, log: str) -> None:
        self.tool, self.log, lines = tool, log, log.splitlines()
        errors = [line for line in lines if "error:" in line.lower()]
        warnings = [line for line in lines if line.startswith("Warning: ")]  # `check` gives its findings as these
        super().__init__("".join(f"\n  {line}" for line in (errors + warnings)[:_MOST_ERROR_LINES]))

    def blaming(self, core: str) -> InputError:
        return InputError(f"{self.tool} cannot synthesise {core}. Fix this, and run again:{self}")


class Tool(NamedTuple):
    name: str
    version: str
    command: tuple[str, ...]
    root: str = ""  # what the tool needs before an absolute path

    def path(self, path: Path) -> str:
        """As the tool sees it."""
        return f"{self.root}{path}"

    def run(self, arguments: Sequence[str], folder: Path | None = None, seconds: int | None = None) -> str:
        """Its log. It runs in `folder`, or in ours. Raises TimeoutError once it has had `seconds`."""
        command, begun = [*self.command, *arguments], processor_seconds()
        with scratch_folder() as temporary:
            try:
                done = subprocess.run(
                    limited(command, seconds) if seconds else command,
                    cwd=folder,
                    env=os.environ | {"YOWASP_MOUNT": f"/=.:{_HOST}=/", "TMPDIR": str(temporary)},
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    errors="replace",
                )
            except OSError as error:
                raise InputError(self._own_fault(str(error))) from None
        log = re.sub(rf"(?<![\w/])/?{_HOST[1:]}/", "/", done.stdout) if self.root else done.stdout
        if not done.returncode:
            return log
        if seconds and (done.returncode == -signal.SIGKILL or processor_seconds() - begun >= 0.9 * seconds):
            raise TimeoutError
        if done.returncode > 0 and "ERROR: " in log and not _OWN_FAULT.search(log):
            raise DesignError(self.name, log)
        last_words = [line.strip() for line in log.splitlines() if line.strip()][-2:]
        ending = signal.strsignal(-done.returncode) if done.returncode < 0 else f"exit status {done.returncode}"
        raise InputError(self._own_fault("; ".join([str(ending), *last_words])))

    def _own_fault(self, cause: str) -> str:
        advice = "check its installation, the free memory and the disk"
        if self.root:
            advice += ". WebAssembly reserves over 8 GB of addresses, so lift any `ulimit -v`"
            advice += ", or put a native Yosys on PATH" if self.name == "Yosys" else ""
        return f"{self.name} did not start or did not finish, which says nothing of the core: {advice}\n  {cause}"


def _webassembly(name: str, extra: str, others: str = "") -> Tool:
    package, module = f"yowasp-{name.lower()}", name.lower().replace("-", "_")
    try:
        version = metadata.version(package)
    except metadata.PackageNotFoundError:
        advice = f"run `pip install '.[{extra}]'` in refmodel's source folder"
        raise InputError(f"{package} is not installed{others}: {advice}") from None
    program = f"import sys, yowasp_{module} as tool; sys.exit(tool.run_{module}(sys.argv[1:]))"
    return Tool(name, version, (sys.executable, "-P", "-c", program), _HOST)


@functools.cache
def _native_yosys(program: str) -> Tool | None:
    """None unless it starts, is new enough, and has the slang front end, built in or as a plugin."""
    for plugin in ((), ("-m", "slang")):
        with suppress(InputError, DesignError):
            log = Tool("Yosys", "", (program, *plugin)).run(["-p", "help read_slang"])
            found = re.search(r"Yosys (\d+)\.(\d+)[^\n)]*\)?", log)
            if found and (int(found[1]), int(found[2])) >= LEAST_YOSYS and "No such command" not in log:
                return Tool("Yosys", found[0], (program, *plugin))
    return None


def yosys(extra: str = "synth") -> Tool:
    """The one on PATH if that will do, or else the WebAssembly build, which this `extra` of the package installs."""
    program = shutil.which("yosys")
    if program and (native := _native_yosys(str(Path(program).absolute()))):
        return native
    wanted = "a working Yosys {}.{} or later with `read_slang`".format(*LEAST_YOSYS)
    return _webassembly("Yosys", extra, f", and {program} is not {wanted}" if program else f", nor is {wanted} on PATH")


def nextpnr() -> Tool:
    return _webassembly("nextpnr-ecp5", "synth")
