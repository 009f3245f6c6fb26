"""chip.h and chip.c."""

import re
import subprocess

import numpy as np
import pytest

from refmodel.cli.main import main
from refmodel.config.files import load_config
from refmodel.system.registers import JOB_REGISTERS, STATUS_FIELDS, WORD, Format, JobCode, register_map
from refmodel.system.rules import rasters_of
from refmodel.system.script import Action, Script
from tests.chip.exact import CONFIGS
from tests.rtl_tb.rigs import ROOT
from tests.system.c.host import WARNINGS, Command, Result, need_compiler, running, write_c

CONFIG, SIZE = load_config(), 1 << 18
REGISTERS = register_map(CONFIG)
BUSY, DONE, ABORT = (STATUS_FIELDS[name].mask for name in ("busy", "done", "abort"))
RISCV = "riscv64-unknown-elf-gcc", "-march=rv32im", "-mabi=ilp32"
PLACES = ("input", "plane0", "plane1", "plane2", "second_output", "output")
VALUES = {name: max(register.allowed[0], 0) for name, register in REGISTERS.items() if register.allowed}
VALUES |= {"width": 35, "height": 19, "window_width": 21, "window_height": 9, "picture_width": 41, "picture_height": 12}
VALUES |= {"left": 6, "count": 5, "shift": 5, "decimation": 1, "flag_columns": 9, "flag_rows": 2, "crop_right": 14}
VALUES |= {"crop_top": 2, "p0": 1 << 20, "p1": -5 & WORD, "p4": 1 << 20}
VALUES |= {name: 512 + 16 * n for n, name in enumerate(name for name in VALUES if name.endswith("stride"))}
VALUES |= {name: n << 14 for n, name in enumerate(PLACES)}


@pytest.mark.parametrize("compiler", [("cc",), RISCV], ids=["host", "rv32im"])
@pytest.mark.parametrize("name", ["default", pytest.param("widest", marks=pytest.mark.exhaustive), "narrowest"])
def test_the_c_is_freestanding_and_has_no_warnings(compiler, name, tmp_path):
    need_compiler(compiler[0])
    write_c(tmp_path, CONFIGS[name])
    options = "-ffreestanding", "-fno-stack-protector", "-O2" if name == "default" else "-O0", "-nostdlib", "-r"
    subprocess.run([*compiler, *WARNINGS, *options, "chip.c", "chip_track.c", "-o", "c.o"], cwd=tmp_path, check=True)
    needed = subprocess.check_output(["nm", "-u", "c.o"], cwd=tmp_path, text=True).split()[1::2]
    assert set(needed) <= {"memcpy", "memset", "__lshrdi3", "__ashldi3", "_GLOBAL_OFFSET_TABLE_"}


def test_two_prefixed_drivers_share_a_program(tmp_path):
    need_compiler()
    for prefix, config in (("acme", "default"), ("chip", "tiny")):
        assert main(["hdl", "--prefix", prefix, "--config", config, "-o", str(tmp_path)]) == 0
    (tmp_path / "main.c").write_text(
        '#include "acme_chip_track.h"\n#include "chip_chip_track.h"\n'
        "#if defined(CHIP_ID) || ACME_CHIP_ID == CHIP_CHIP_ID\n#error\n#endif\n"
        "int main(void) { return acme_chip_shift_for(352, 288) != 8 || chip_chip_track_bytes(64, 64) == 0; }\n"
    )
    subprocess.run(["cc", *WARNINGS, *tmp_path.glob("*.c"), "-o", "both"], cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "both"], check=True)


def by_hand(job, values, memory):
    script = Script(CONFIG, memory)
    for name in ("revision", *JOB_REGISTERS[job]):
        script.write(REGISTERS[name].offset, values[name])
    script.write(REGISTERS["job"].offset, job)
    script.wait()
    return script


@pytest.mark.parametrize("job", JobCode, ids=lambda job: job.name)
def test_a_job_runs_through_a_cache_that_only_the_hooks_keep_coherent(program, job):
    for layout in Format if "format" in JOB_REGISTERS[job] else [Format.WORDS]:
        values = VALUES | {"format": layout}
        rasters = rasters_of(CONFIG, job, values)
        cached = np.random.default_rng(job).integers(0, 256, SIZE, np.uint8)
        expected, port = by_hand(job, values, cached), Script(CONFIG, np.zeros(SIZE, np.uint8))
        with running(program, port, SIZE) as host:
            host.store(0, cached.tobytes())
            assert host.ask(Command.OPEN, 0)[0] == Result.OK
            assert host.job(job, values)[:2] == [Result.OK, expected.read(REGISTERS["stored"].offset)]
        spans = {name: (each.address, -(-(each.end - each.address) // 16) * 16) for name, each in rasters.items()}
        wanted = [("clean", *span) for span in spans.values()]
        wanted += [("invalidate", *span) for name, span in spans.items() if name.endswith("output")]
        assert sorted(host.hooks) == sorted(wanted)
        assert all(np.array_equal(each.within(port.memory), each.within(expected.memory)) for each in rasters.values())


def test_only_registers_that_change_are_written_and_a_refusal_names_its_register(program):
    port = Script(CONFIG, np.zeros(SIZE, np.uint8))
    with running(program, port, SIZE) as host:
        host.ask(Command.OPEN, 0)
        host.job(JobCode.ESTIMATE, VALUES)
        port.steps.clear()
        result, _, offender = host.job(JobCode.ESTIMATE, VALUES | {"shift": 0})
        assert (result, offender) == (Result.REFUSED, REGISTERS["shift"].offset)
        written = [step.offset for step in port.steps if step.action is Action.WRITE]
        assert written == [REGISTERS[name].offset for name in ("shift", "job", "status")]
        wrapping = VALUES | {"output": WORD - 15}
        assert host.job(JobCode.SMOOTH, wrapping)[::2] == [Result.REFUSED, REGISTERS["output"].offset]
        assert host.ask(Command.FINISH)[0] == Result.NO_JOB
        assert host.job(JobCode.SMOOTH, VALUES, Command.START)[0] == Result.OK
        assert host.job(JobCode.SMOOTH, VALUES, Command.START)[0] == Result.NO_ACCESS
        assert host.ask(Command.ABORT)[0] == Result.ABORTED
        assert host.job(JobCode.SMOOTH, VALUES)[0] == Result.OK


class Slow(Script):
    """Its jobs never end by themselves, and an abort takes `draining` waits of 100 clocks."""

    def __init__(self, draining):
        super().__init__(CONFIG, np.zeros(SIZE, np.uint8))
        self.clocks, self.draining, self.aborted = 0, draining, False

    def write(self, offset, word, **named):
        self.aborted = offset == REGISTERS["status"].offset and word == ABORT
        return super().write(offset, word, **named)

    def read(self, offset):
        return self.clocks if offset == REGISTERS["clocks"].offset else super().read(offset)

    def wait(self):
        self.clocks += 100
        self.draining -= self.aborted
        if self.aborted and not self.draining:
            super().wait()


@pytest.mark.parametrize(("draining", "result", "clocks"), [(3, Result.TIMED_OUT, 1400), (99, Result.STUCK, 2200)])
def test_a_job_that_overruns_is_aborted(program, draining, result, clocks):
    with running(program, port := Slow(draining), SIZE) as host:
        host.ask(Command.OPEN, 1000)
        assert (host.job(JobCode.SMOOTH, VALUES)[0], port.clocks) == (result, clocks)


class FirstRevision(Script):
    def write(self, offset, word, **named):
        return offset != REGISTERS["revision"].offset and super().write(offset, word, **named)


class Failing(Script):
    def read(self, offset):
        word = super().read(offset)
        return word | STATUS_FIELDS["read_error"].mask if (offset, word) == (REGISTERS["status"].offset, DONE) else word


def test_another_chip_and_a_bus_error_are_reported(program):
    for port in (Script(CONFIGS["small"]), FirstRevision(CONFIG)):
        with running(program, port) as host:
            assert host.ask(Command.OPEN, 0)[0] == Result.WRONG_CHIP
    with running(program, Failing(CONFIG, np.zeros(SIZE, np.uint8)), SIZE) as host:
        host.ask(Command.OPEN, 0)
        assert host.job(JobCode.SMOOTH, VALUES)[0] == Result.BUS_ERROR


def test_a_cells_fields_may_cross_its_words(program):
    cell = 0x0123456789ABCDEF_FEDCBA9876543210
    with running(program) as host:
        host.store(0, cell.to_bytes(16, "little"))
        for lsb, bits in ((0, 14), (28, 14), (63, 14), (91, 7), (120, 8)):
            assert host.ask(Command.CELL, lsb, bits) == [cell >> lsb & (1 << bits) - 1]


def test_the_manuals_examples_compile(tmp_path):
    need_compiler()
    write_c(tmp_path, CONFIG)
    examples = re.findall(r"```c\n(.*?)```", (ROOT / "docs/driver.md").read_text(), re.DOTALL)
    assert len(examples) == 2
    for example in examples:
        options = *WARNINGS, "-Wno-missing-prototypes", "-fsyntax-only", "-I.", "-xc", "-"
        subprocess.run(["cc", *options], cwd=tmp_path, input=example, text=True, check=True)
