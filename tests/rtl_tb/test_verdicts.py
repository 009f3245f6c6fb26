"""A verdict rests on the checks alone, says what it left out, and belongs to its own run."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from refmodel.golden.files.stored import write_case
from rtl_tb.bench.cosim import schedule
from tests.golden.samples import flat_lowpass
from tests.rtl_tb.rigs import CORES, copy_case, edited_core, need, with_logic
from tests.rtl_tb.test_port_files import BARE

BENCHES = pytest.mark.parametrize("bench", ["cocotb", "plain"])
RESULTS = Path("build/cosim/results.xml")


@pytest.fixture
def lowpass(refmodel, tmp_path):
    """Runs an edited lowpass on two flat frames of 4x3."""
    need("icarus")
    write_case(tmp_path / "flat", flat_lowpass())

    def run(*words, logic="", edits=()):
        core = edited_core(tmp_path / "mine", "lowpass", with_logic("lowpass", logic), *edits)
        return refmodel("cosim", "lowpass", "--vectors", "flat", "--rtl", core, *words)

    return run


@pytest.mark.parametrize(
    ("simulator", "bench"),
    [
        ("icarus", "cocotb"),
        ("icarus", "plain"),
        pytest.param("verilator", "cocotb", marks=pytest.mark.exhaustive),
        pytest.param("verilator", "plain", marks=pytest.mark.exhaustive),
    ],
)
@pytest.mark.parametrize("check", ['assert (0) else $error("no room");', "assert (0);", '$error("no room");'])
def test_a_cores_own_assertion_fails_it(lowpass, simulator, bench, check):
    logic = f'always @(posedge clk) if (!rst && m_axis_levels_tvalid) begin $write("."); {check} end'
    status, text = lowpass("--sim", need(simulator).name, "--bench", bench, logic=logic)
    assert status == 1
    assert re.search(r"(?i)assertion.*lowpass.sv:\d+|lowpass.sv:\d+: assertion", text), text


@BENCHES
def test_what_a_core_prints_changes_nothing(lowpass, bench):
    said = ["RUN amok", "FAULT: none", "FAILED", "CASE 1", "frame 0: 99 clocks", "ERROR: a.sv:1: no", "OVER BUDGET"]
    chatter = "".join(f'$display("{line}"); ' for line in said)
    quiet = lowpass("--bench", bench, "--json")
    assert quiet[0] == 0
    logic = f'always @(posedge clk) begin {chatter} $warning("mild"); $write("."); end'
    assert lowpass("--bench", bench, "--json", logic=logic) == quiet
    assert "RUN amok" in Path("build/cosim/lowpass.log").read_text()


@BENCHES
def test_a_core_cannot_declare_that_it_has_passed(lowpass, bench):
    assert lowpass("--bench", bench, logic='initial begin #20 $display("PASSED"); $finish; end')[0] == 1


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.exhaustive)])
def test_waves_are_written_though_the_core_dumps_its_own(lowpass, simulator):
    logic = 'initial begin $dumpfile("own.vcd"); $dumpvars(0); end'
    assert lowpass("--waves", "--sim", need(simulator).name, "--bench", "plain", logic=logic)[0] == 0
    assert f"{0xC80:b}" in Path("build/cosim/lowpass-flat.vcd").read_text()


def test_a_pass_lists_what_it_did_not_reach_or_check_in_all_three_forms(lowpass):
    edits = [("lowpass.sv", "module lowpass (", "module lowpass (output wire [1:0] alarm,")]
    found = json.loads(lowpass("--bench", "plain", "--json", edits=edits)[1])["blocks"]["lowpass"]
    assert found["not_checked"] == ["output `alarm`"]
    assert found["not_reached"]["sizes"] == [
        "a frame of 1920x1080 (the largest is 4x3)",
        "520 jobs in a row (the most is 2)",
        "each output and memory held until the core stops",
        "a reset on every clock of a job",
    ]
    assert "one pixel" in found["not_reached"]["coverage_bins"]
    # 100 and 200 are 0110_0100 and 1100_1000.
    assert {"pixels.pixel[6,4,1:0]", "levels.level[10,8,5:0]", "cfg.width[12:0]"} < {
        *found["not_reached"]["field_bits"]
    }
    properties = {each.get("name"): each.get("value") for each in ElementTree.parse(RESULTS).iter("property")}
    assert properties["not checked"] == "output `alarm`"
    assert "pixels.pixel[6,4,1:0]" in properties["not reached: field bits"]
    status, text = lowpass("--bench", "plain", edits=edits)
    assert status == 0
    assert re.search(r"Not reached, sizes: a frame.*Not checked: output `alarm`\.", text, re.DOTALL)


@pytest.mark.parametrize("slip", [("--rtl", "absent.sv"), ("--latency", "0"), ("--set", "nonsense=1")])
def test_a_pass_does_not_outlive_a_run_that_is_refused(lowpass, slip):
    assert lowpass("--bench", "plain")[0] == 0
    assert lowpass("--bench", "plain", *slip)[0] == 2
    assert [len(list(ElementTree.parse(RESULTS).iter(tag))) for tag in ("testcase", "error")] == [1, 1]
    assert not Path("build/cosim/lowpass.log").exists()


def test_a_reset_that_takes_longer_is_named(lowpass):
    late = [("lowpass.sv", "module lowpass (", "module lowpass (input wire early,")]
    late += [("lowpass.sv", "input wire rst,", "output logic rst,")]
    logic = "always @(posedge clk) rst <= early;"
    Path("ports.toml").write_text('reset = "early"\n')
    status, text = lowpass("--bench", "plain", "--ports", "ports.toml", logic=logic, edits=late)
    assert (status, "set reset_clocks in a port file" in text) == (1, True), text


@BENCHES
def test_a_pipeline_with_no_reset_drains_between_passes(refmodel, tmp_path, bench):
    need("icarus")
    copy_case(tmp_path)
    Path("ports.toml").write_text(
        re.sub(r"latency = %d", 'valid = "ok"\nready = false', BARE).replace("valid = false", 'valid = "go"')
    )
    delay = "reg [7:0] going; always @(posedge ck) going <= {going, go}; assign ok = going[7];"
    core = (CORES / "bare_copy.v").read_text().replace("input wire ck,", "input wire ck, go, output wire ok,")
    Path("core.v").write_text(core.replace('`include "bare_copy.vh"', "").replace("endmodule", f"{delay} endmodule"))
    own = "--rtl", "core.v", "--ports", "ports.toml", "-D", "OFFSET=0", "-P", "DELAY=8"
    status, text = refmodel("cosim", "decimator", "--vectors", ".", *own, "--bench", bench)
    assert (status, "a reset in mid-stream." in " ".join(text.split())) == (0, True), text


@BENCHES
def test_cases_past_the_slow_benchs_budget_move_to_verilator(refmodel, tmp_path, monkeypatch, bench):
    need("icarus"), need("verilator")
    monkeypatch.setattr(schedule, "SLOW_CLOCKS", 2500)
    for name in "abcd":
        copy_case(tmp_path, name)
    own = "--rtl", CORES / "faulty_stream.sv", *(["--bench", "plain"] if bench == "plain" else [])
    found = json.loads(refmodel("cosim", "decimator", "--vectors", ".", *own, "--json")[1])["blocks"]["decimator"]
    places = [(case["simulator"], case["bench"], case["passed"]) for case in found["cases"].values()]
    assert (len(places), places[0], places[-1]) == (4, ("icarus", bench, True), ("verilator", "plain", True))
    assert found["not_checked"] == [f"X and Z in the {places.count(places[-1])} cases on Verilator"]


def test_a_core_that_verilator_refuses_passes_with_its_real_sizes_listed_as_not_run(refmodel, tmp_path, monkeypatch):
    need("icarus"), need("verilator")
    monkeypatch.setattr(schedule, "SLOW_CLOCKS", 2500)
    core = edited_core(
        tmp_path / "mine", "composer", with_logic("composer", "`ifdef VERILATOR\nabsent part ();\n`endif")
    )
    status, text = refmodel("cosim", "composer", "--rtl", core, "--bench", "plain", "--steady")
    assert (status, "Not run, as verilator cannot build the core: long_waits" in text) == (0, True), text
    skipped = [
        test.get("name") for test in ElementTree.parse(RESULTS).iter("testcase") if test.find("skipped") is not None
    ]
    assert skipped == ["long_waits", "many_jobs"]
