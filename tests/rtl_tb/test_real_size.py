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
    "median counters": (
        "gme",
        "full_lists",
        [("accumulator_median.sv", "COUNT_BITS = refmodel_pkg::ACCUMULATOR_SUMMARY_COUNT_BITS", "COUNT_BITS = 12")],
    ),
    "queue": (
        "gme",
        "long_waits",
        [
            ("gme_measure.sv", "POINTS_IN_FLIGHT = 16", "POINTS_IN_FLIGHT = 128"),  # 896 reads
            ("stream_fifo.sv", "assign s_ready = ", "assign s_ready = 1'b1 || "),
            ("stream_fifo.sv", "`ifndef SYNTHESIS", "`ifdef NEVER"),
        ],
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


@pytest.mark.parametrize("name", [pytest.param(name, marks=() if "frame" in name else SLOW) for name in FAULTS])
def test_a_fault_is_caught_by_the_case_that_is_made_for_it(refmodel, tmp_path, name):
    need("verilator")
    block_name, case, edits = FAULTS[name]
    status, text = refmodel(
        "cosim", block_name, "--rtl", edited_core(tmp_path / "mine", block_name, *edits), *FAST, "--json"
    )
    cases = json.loads(text)["blocks"][block_name]["cases"]
    assert (status, [each for each, found in cases.items() if not found["passed"]]) == (1, [case])


def test_the_sweep_finds_a_register_whose_reset_matters_on_one_clock(refmodel, tmp_path):
    need("icarus")
    logic = """logic [9:0] age = 0; logic stale = 0;
      always @(posedge clk) begin
        age <= rst ? 0 : age + (age != 1023);
        if (rst && age == 150) stale <= 1;
        if (stale && !rst && m_axis_levels_tvalid) $error("stale");
      end"""
    core = edited_core(tmp_path / "mine", "lowpass", with_logic("lowpass", logic))
    status, text = refmodel("cosim", "lowpass", "--rtl", core, "--sim=icarus", "--bench=plain", "--case=reset_sweep")
    assert (status, "of the second job in the run before" in text) == (1, True), text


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
    assert [size for size in reach.sizes_missed() if block_name != "selector" or "points" not in size] == []


@SLOW
@pytest.mark.parametrize("block_name", CORE_NAMES)
def test_a_shipped_core_passes_at_every_real_size(refmodel, block_name):
    need("verilator")
    status, text = refmodel("cosim", block_name, "--json")
    found = json.loads(text)["blocks"][block_name]
    assert (status, found["not_reached"]["sizes"], found["not_reached"]["coverage_bins"]) == (0, [], [])
