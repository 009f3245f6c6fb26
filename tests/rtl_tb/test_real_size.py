"""Faults that only real sizes show. Each planted core is right on every small case."""

import json
import re

import pytest

from refmodel.config.files import load_config
from refmodel.golden.catalog import block_named
from refmodel.golden.coverage import FunctionalCoverage
from refmodel.golden.expected import answer
from refmodel.golden.real_size.suite import real_size_case, real_size_names
from tests.rtl_tb.rigs import CORE_NAMES, edited_core, need, with_logic

FAST = "--sim", "verilator", "--bench", "plain"
SLOW = pytest.mark.exhaustive


def upset(block_name, stream, counter, bits):
    """Edits that invert tlast on `stream` once a count has passed `bits` bits."""
    logic = f"""logic [{bits}:0] seen; logic true_last;
      always @(posedge clk) if (rst) seen <= 0; else if (!seen[{bits}]) seen <= {counter};
      assign m_axis_{stream}_tlast = true_last ^ seen[{bits}];"""
    return with_logic(block_name, logic), (f"{block_name}.sv", f"(m_axis_{stream}_tlast)", "(true_last)")


TAKEN = "s_axis_pixels_tvalid && s_axis_pixels_tready"
NO_FULL_CHECK = [("stream_fifo.sv", "assign s_ready = ", "assign s_ready = 1'b1 || ")]
FAULTS = {
    "beats of a frame": (
        "lowpass",
        "full_frame",
        upset("lowpass", "levels", f"{TAKEN} && s_axis_pixels_tuser ? 0 : seen + ({TAKEN})", 20),
    ),
    "jobs in a row": (
        "lowpass",
        "many_jobs",
        upset("lowpass", "levels", f"seen + ({TAKEN} && s_axis_pixels_tuser)", 9),
    ),
    "a count sized for 1080p": (
        "lowpass",
        "largest_frame",
        upset("lowpass", "levels", f"{TAKEN} && s_axis_pixels_tuser ? 0 : seen + ({TAKEN})", 23),
    ),
    "a queue of any depth": (
        "gme",
        "full_lists",
        [("gme_measure.sv", "POINTS_IN_FLIGHT = 16", "POINTS_IN_FLIGHT = 512"), *NO_FULL_CHECK],
    ),
    "median counters": (
        "gme",
        "full_lists",
        [("accumulator_median.sv", "COUNT_BITS = refmodel_pkg::ACCUMULATOR_SUMMARY_COUNT_BITS", "COUNT_BITS = 12")],
    ),
    "reset on one clock": (
        "gme",
        "reset_sweep",
        [
            ("solver.sv", "{scaled_valid, m_axis_update_tvalid} <= '0;", "scaled_valid <= '0;"),
            ("solver.sv", "endmodule", "initial m_axis_update_tvalid = 0;\nendmodule"),  # or power-up would show it
        ],
    ),
}


@SLOW
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_caught_by_the_case_that_is_made_for_it(refmodel, tmp_path, name):
    need("verilator")
    block_name, case, edits = FAULTS[name]
    status, text = refmodel(
        "cosim", block_name, "--rtl", edited_core(tmp_path / "mine", block_name, *edits), *FAST, "-DSYNTHESIS", "--json"
    )
    cases = json.loads(text)["blocks"][block_name]["cases"]
    assert (status, [each for each, found in cases.items() if not found["passed"]]) == (1, [case])


CHANGED = "if (idle) registers <= cfg;"
OUTLIVES_RESET = """start <= !rst && idle && offered;
    if (start) locked <= 1; else if (rst || !idle && room && done) locked <= 0;
    if (idle && !locked) registers <= cfg;"""
PARTLY_COMPARED = "if (idle && offered && !(locked && 19'(cfg) == 19'(registers))) {locked, registers} <= {1'b1, cfg};"
FLAGS = "job_shell.sv", "logic room, first;", "logic room, first, start = 0, locked = 0;"
# The top bit of a column, in a register that does not wait in a stall.
BANK = """logic bank, right_bank;
  always @(posedge clk) begin
    bank <= window.x[11];
    if (advance) right_bank <= window.x[11];
    if (advance && bank != right_bank && window.valid_1) $error("wrong bank");
  end"""
QUEUE = """logic [10:0] waiting;
  always @(posedge clk) begin
    waiting <= rst || m_axis_levels_tready ? 0 : waiting + m_axis_levels_tvalid;
    if (waiting == 1400) $error("overflow");
  end"""
MEMO = """logic [8:0] threshold_before; logic [141:0] beat_before; logic known = 0;
  always @(posedge clk) if (s_axis_pixels_tvalid && s_axis_pixels_tready) begin
    {known, beat_before} <= {1'b1, s_axis_pixels_tdata[141:0]};
    if (s_axis_pixels_tuser) threshold_before <= cfg_threshold;
    if (known && s_axis_pixels_tuser && beat_before == s_axis_pixels_tdata[141:0] && threshold_before != cfg_threshold)
      $error("stale");
  end"""


@pytest.mark.parametrize(
    ("block_name", "case", "edits", "when"),
    [
        ("lowpass", "reset_sweep", [FLAGS, ("job_shell.sv", CHANGED, OUTLIVES_RESET)], "of the second job"),
        ("lowpass", "one_bit_apart", [FLAGS, ("job_shell.sv", CHANGED, PARTLY_COMPARED)], "at full rate"),
        ("lowpass", "thin_strip", [with_logic("lowpass", BANK)], "stall"),
        ("lowpass", "short_waits", [with_logic("lowpass", QUEUE)], "stall|held"),
        ("blender", "kept_state", [with_logic("blender", MEMO)], "at full rate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_slow_simulator_catches_a_fault_by_the_case_that_is_made_for_it(
    refmodel, tmp_path, block_name, case, edits, when
):
    need("icarus")
    core = edited_core(tmp_path / "mine", block_name, *edits)
    status, text = refmodel("cosim", block_name, "--rtl", core, "--sim=icarus", "--bench=plain", "--case", case)
    assert status == 1, text
    assert re.search(f"It failed when run .*({when})", text), text


@pytest.mark.parametrize("block_name", ["solver", "composer"])
def test_each_parameter_saturates_by_itself_at_each_end(block_name):
    block, config = block_named(block_name), load_config()
    results = answer(block, config, real_size_case(block, config, "each_field")).results
    rows = [next(iter(result.outputs.values())).ravel()[:8].tolist() for result in results]
    most = block.ports(config).outputs[0].fields[0].format.most
    at_an_end = [[(place, value) for place, value in enumerate(row) if value in (most, ~most)] for row in rows]
    assert len({found[0] for found in at_an_end if len(found) == 1}) == 16


def test_without_verilator_smaller_forms_run_and_a_pass_says_what_was_left_out(refmodel):
    need("icarus")
    status, text = refmodel("cosim", "composer", "--sim", "icarus", "--bench", "plain", "--steady")
    assert status == 0
    assert "Not run, as they need Verilator's plain bench" in text
    assert re.search("long_waits, many_jobs.*up to 520 jobs in a row", " ".join(text.split()))


@pytest.mark.parametrize("block_name", CORE_NAMES)
def test_real_size_cases_are_legal_and_reach_every_size_that_a_configuration_allows(block_name):
    block, config = block_named(block_name), load_config(max_side=32, coord_bits=7, max_points=16, pixel_bits=10)
    reach = FunctionalCoverage(block, config)
    for name in real_size_names(block, config):
        reach.add(answer(block, config, real_size_case(block, config, name)))
    for name in real_size_names(block, config, slow=True):
        assert answer(block, config, real_size_case(block, config, name)).results
    assert [size for size in reach.sizes_missed() if block_name != "selector" or "points" not in size] == []


@SLOW
@pytest.mark.parametrize("block_name", CORE_NAMES)
def test_a_shipped_core_passes_at_every_real_size(refmodel, block_name):
    need("verilator")
    status, text = refmodel("cosim", block_name, "--json")
    found = json.loads(text)["blocks"][block_name]
    assert (status, found["not_reached"]["sizes"], found["not_reached"]["coverage_bins"]) == (0, [], [])
