"""The chip's C, built with both sanitisers, on any port."""

import shutil
import struct
import subprocess
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path

import numpy as np
import pytest

from refmodel.system.registers import JOB_REGISTERS
from rtl_tb.export.c_driver import driver_files
from rtl_tb.export.c_tracker import tracker_files

WARNINGS = [
    "-std=c99",
    "-pedantic",
    "-Wall",
    "-Wextra",
    "-Wshadow",
    "-Wconversion",
    "-Wsign-conversion",
    "-Wmissing-prototypes",
    "-Werror",
]
Command = IntEnum("Command", "OPEN RUN START FINISH ABORT STORE STARTER MAPS CELL TRACK PUSH FLUSH", start=0)
Result = IntEnum("Result", "OK WRONG_CHIP NO_ACCESS REFUSED BUS_ERROR ABORTED TIMED_OUT STUCK NO_JOB", start=0)


def need_compiler(name="cc"):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")


def write_c(folder, config):
    for name, text in (driver_files(config) | tracker_files(config)).items():
        (folder / name).write_text(text)


def built(folder, config):
    need_compiler()
    write_c(folder, config)
    sources = Path(__file__).with_name("host.c"), "chip.c", "chip_track.c"
    sanitisers = "-fsanitize=address,undefined", "-fno-sanitize-recover=all"
    subprocess.run(["cc", *WARNINGS, *sanitisers, "-g", "-I.", *sources, "-o", "host"], cwd=folder, check=True)
    return folder / "host"


class Host:
    def __init__(self, process, port):
        self.process, self.port, self.motions, self.hooks = process, port, [], []

    def send(self, *values, data=b""):
        self.process.stdin.write(struct.pack(f"{len(values)}q", *values) + data)
        self.process.stdin.flush()

    def ask(self, *values, data=b""):
        """Serves the program until it has done a command, and gives what it then says."""
        self.send(*values, data=data)
        while line := self.process.stdout.readline():
            kind, *words = line.decode().split()
            numbers = [int(word, 0) for word in words]
            if kind == "done":
                return numbers
            self.serve(kind, *numbers)
        raise AssertionError(f"the program ended with status {self.process.wait()}")

    def serve(self, kind, *numbers):
        if kind == "read":
            self.send(-1 if (word := self.port.read(*numbers)) is None else word)
        elif kind == "write":
            self.send(self.port.write(*numbers))
        elif kind == "idle":
            self.port.wait()
        elif kind == "motion":
            self.motions.append(numbers)
        else:
            self.hooks.append((kind, *numbers))
            span = self.port.memory[numbers[0] : sum(numbers)]
            if kind == "clean":
                span[:] = np.frombuffer(self.process.stdout.read(len(span)), np.uint8)
            else:
                self.send(data=span.tobytes())

    def job(self, job, values, command=Command.RUN):
        words = [values[name] for name in JOB_REGISTERS[job]]
        return self.ask(command, job, len(words), *words)

    def store(self, address, data):
        self.ask(Command.STORE, address, len(data), data=data)


@contextmanager
def running(program, port=None, size=256):
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        host = Host(process, port)
        host.send(size)
        try:
            yield host
        except BaseException:
            process.kill()
            raise
    assert process.returncode == 0
