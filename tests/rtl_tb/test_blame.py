"""A sound core is not blamed for its power-up or for the machine, and a faulty one gets the advice that fits."""

import errno
import os
import signal
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from refmodel.golden.files.stored import write_case
from rtl_tb.bench import runner
from rtl_tb.bench.launch import Running
from rtl_tb.simulators import icarus
from tests.golden.samples import flat_lowpass
from tests.rtl_tb.rigs import edited_core, need, with_logic

SIMULATORS = pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.exhaustive)])
RING = """logic [7:0] hot; logic [1:0] phase;
  always_ff @(posedge clk) hot <= rst ? 8'b1 : %s;
  always_comb begin
    phase = 0;
    unique case (hot) 1: phase = 1; 2: phase = 2; endcase
  end
  always @(posedge clk) if (hot !== 1 && hot !== 2) $error("not one-hot");"""


@pytest.fixture
def lowpass(refmodel, tmp_path):
    need("icarus")
    write_case(tmp_path / "flat", flat_lowpass())

    def run(*words, logic="", edits=(), folder="mine", simulator="icarus"):
        core = edited_core(tmp_path / folder, "lowpass", with_logic("lowpass", logic), *edits)
        where = "--sim", need(simulator).name, "--bench", "plain"
        status, text = refmodel("cosim", "lowpass", "--vectors", "flat", "--rtl", core, *where, *words)
        return status, " ".join(text.split())

    return run


@SIMULATORS
def test_a_check_counts_from_the_end_of_the_first_reset(lowpass, simulator):
    status, text = lowpass(logic=RING % "hot ^ 8'd3", simulator=simulator)
    assert (status, "an assertion that failed before the first reset" in text) == (0, True), text
    status, text = lowpass(logic=RING % "hot << 1", simulator=simulator)
    assert (status, "an assertion in the core failed" in text) == (1, True), text


@SIMULATORS
def test_a_check_of_parameters_counts_although_it_is_early(lowpass, simulator):
    status, text = lowpass(logic='initial begin\n if (PIXEL_BITS != 9) $error("needs 9");\nend', simulator=simulator)
    assert (status, "needs 9" in text) == (1, True), text


@pytest.mark.parametrize("bench", ["plain", "cocotb"])
@pytest.mark.parametrize("name", ["données", 'say "when"', "it's $HOME"])
def test_any_name_of_a_folder_will_do(lowpass, tmp_path, monkeypatch, name, bench):
    (scratch := tmp_path / f"tmp {name}").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    status, text = lowpass("--bench", bench, folder=name)
    assert status == 0, text


def test_a_full_disk_is_named(lowpass, monkeypatch):
    def full(folder):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(runner, "require_room", full)
    status, text = lowpass()
    assert (status, "Make room" in text, "FAIL" in text) == (2, True, False), text


def test_a_program_that_was_cut_short_is_no_failure_of_the_core(lowpass, monkeypatch):
    monkeypatch.setattr(icarus, "_mend_quotes", lambda program: "_tb" in program.name and os.truncate(program, 9999))
    status, text = lowpass()
    assert (status, "before case flat began" in text) == (2, True), text


def test_a_simulator_that_is_killed_from_outside_is_no_failure_of_the_core(lowpass, monkeypatch):
    def killed(self, process, seconds, start=Running.__init__):
        start(self, process, seconds)
        process.send_signal(signal.SIGKILL)

    monkeypatch.setattr(Running, "__init__", killed)
    status, text = lowpass()
    assert (status, "ended by SIGKILL" in text) == (2, True), text


@SIMULATORS
@pytest.mark.parametrize(("inverted", "given", "advised"), [("!", "high", "low"), ("", "low", "high")])
def test_a_reset_of_the_wrong_polarity_is_named(lowpass, simulator, inverted, given, advised):
    edits = [("lowpass.sv", "input wire rst,", "input wire pin, output wire rst,")]
    Path("ports.toml").write_text(f'reset = "pin"\nreset_active = "{given}"\n')
    words = "--ports", "ports.toml", "--timeout", 100
    status, text = lowpass(*words, logic=f"assign rst = {inverted}pin;", edits=edits, simulator=simulator)
    assert (status, f'set reset_active = "{advised}"' in text) == (1, True), text


def test_beats_that_are_lost_in_a_stall_are_not_taken_for_a_valid_that_waits(lowpass):
    spare = "if (s_ready) spare <= s_data;"
    edits = [
        ("skid_buffer.sv", "end else if (s_valid) begin", "end else if (1'b0) begin"),
        ("skid_buffer.sv", spare, ""),
    ]
    status, text = lowpass("--timeout", 400, "--define", "SYNTHESIS", edits=edits)
    assert (status, "queue that overflows" in text, "must not wait" in text) == (1, True, False), text


def test_a_table_that_cannot_be_read_is_in_the_report(lowpass):
    logic = 'logic [7:0] lut[2]; initial $readmemh("lut.hex", lut); always @(posedge clk) if (!rst) assert (lut[0]);'
    status, text = lowpass(logic=logic)
    assert (status, "The simulator said" in text, "lut.hex" in text) == (1, True, True), text


def test_junit_gives_each_cases_time(lowpass):
    assert lowpass()[0] == 0
    suite = ElementTree.parse("build/cosim/results.xml").find("testsuite")
    assert float(suite.get("time")) == float(suite.find("testcase").get("time")) > 0
