"""A running simulator, and what cocotb needs to be told."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from refmodel.errors import InputError
from rtl_tb.bench.plan import PLAN_VARIABLE

_FROZEN = "simulated time stood still, as it does in a combinational loop"
# Signals that come from the machine or its user, never from a fault in a core.
_FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGXFSZ, signal.SIGXCPU, signal.SIGBUS)


class Running:
    def __init__(self, process: "subprocess.Popen[bytes]", seconds: float | None) -> None:
        assert process.stdout and process.stdin
        self._process, self._seconds, self._replies, self._late = process, seconds, process.stdin, False
        self._stopped = False
        self.lines = (line.decode(errors="replace").rstrip("\r\n") for line in process.stdout)

    def reply(self, text: bytes) -> None:
        with suppress(BrokenPipeError):  # its output says why it ended
            os.write(self._replies.fileno(), text)

    def stop(self) -> None:
        self._stopped = True
        self._process.kill()

    def stop_for_lateness(self) -> None:
        self._late = True
        self.stop()

    def problem(self) -> str | None:
        """What was wrong with the way that it ended. If that was no doing of the core's, an InputError."""
        code = self._process.wait()
        if self._late:
            return f"the simulator was stopped after {self._seconds:g} s"
        if -code in _FROM_OUTSIDE and not self._stopped:
            name = signal.Signals(-code).name
            raise InputError(f"the simulator was ended by {name}: check this machine's memory, disk space and limits")
        if code == -signal.SIGALRM:
            return _FROZEN
        if code:
            return f"the simulator {f'died of signal {-code}' if code < 0 else f'exited with status {code}'}"
        return None


@contextmanager
def launched(
    command: Sequence[str], seconds: float | None, environment: Mapping[str, str] | None = None
) -> Iterator[Running]:
    """It runs in the current folder, where a core's own `$readmemh` looks for its files, and ends with the block."""
    pipe = subprocess.PIPE
    with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT) as process:
        running = Running(process, seconds)
        timer = threading.Timer(seconds or threading.TIMEOUT_MAX, running.stop_for_lateness)
        timer.daemon = True
        timer.start()
        try:
            yield running
        finally:
            timer.cancel()
            process.kill()


def python_library() -> str | None:
    """Python's shared library, which cocotb loads into the simulator. Some builds of Python have none."""
    import find_libpython

    return os.environ.get("LIBPYTHON_LOC") or find_libpython.find_libpython()


def cocotb_environment(tests: str, top: str, plan_file: Path, simulator: str) -> dict[str, str]:
    from cocotb_tools.config import pygpi_entry_point

    if not (library := python_library()):
        raise InputError("cocotb needs Python's shared library: install libpython3, or use --bench plain")
    # Settings meant for the user's own cocotb benches could skip these tests.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("COCOTB_", "GPI_"))}
    return inherited | {
        PLAN_VARIABLE: str(plan_file),
        "GPI_USERS": f"{library};{pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(sys.path),
        "PYTHONWARNINGS": "ignore::DeprecationWarning",
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": tests,
        "COCOTB_RESULTS_FILE": str(plan_file.with_name("results.xml")),
        "COCOTB_RANDOM_SEED": "0",
        "COCOTB_ANSI_OUTPUT": "0",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(simulator == "verilator")),
    }
