"""A plug-in's block on the benches, in proofs and under mutation."""

import json
import re
from pathlib import Path

import pytest

from refmodel.api import load_plugin, simulate
from rtl_tb.formal.tools import missing_tools
from tests.plugins.examples import EXAMPLES, FILES, MEDIAN, MIX, edited
from tests.rtl_tb.rigs import need

MEDIAN_CORE, MIX_CORE = EXAMPLES / "median.sv", FILES / "mix.sv"


@pytest.fixture
def cosim(refmodel):
    need("icarus")
    return lambda block, plugin, *words: refmodel("cosim", block, "--plugin", plugin, "--sim", "icarus", *words)


def test_a_wrong_median_fails_with_the_beat_named(cosim):
    options = "--case", "smallest_jobs", "--bench", "plain"
    assert cosim("median", MEDIAN, "--rtl", MEDIAN_CORE, *options)[0] == 0
    code, said = cosim("median", MEDIAN, "--rtl", edited(MEDIAN_CORE, ("y == 1 ? centre", "y == 1 ? '0")), *options)
    assert code == 1 and re.search(r"median, case smallest_jobs, beat \d+ \(frame \d+, x \d+, y 0\)", said), said
    assert f"--plugin {MEDIAN}" in said


@pytest.mark.parametrize("bench", ["plain", "cocotb"])
def test_two_inputs_with_lanes_and_a_setting(cosim, bench):
    Path("wide.toml").write_text("".join(f"[streams.{name}]\nlanes = 3\n" for name in ("a", "b", "sums")))
    options = "--ports", "wide.toml", "-P", "LANES=3", "--set", "mix_bits=11", "--case", "random_0_0", "--bench", bench
    assert cosim("mix", MIX, "--rtl", MIX_CORE, *options)[0] == 0
    code, said = cosim("mix", MIX, "--rtl", edited(MIX_CORE, ("cfg_gain : kept", "cfg_gain : cfg_gain")), *options)
    assert code == 1 and "lane" in said, said


def test_a_vhdl_core(refmodel):
    need("ghdl")
    assert refmodel("cosim", "mix", "--plugin", MIX, "--rtl", FILES / "mix.vhd", "--case", "smallest_jobs")[0] == 0


def test_the_skeleton_has_the_ports_and_the_api_runs_it(refmodel):
    need("icarus")
    assert refmodel("hdl", "--plugin", MIX, "--skeleton", "mix")[0] == 0
    assert f"refmodel cosim mix --plugin {MIX} --rtl my_mix.sv" in Path("my_mix.sv").read_text(encoding="utf-8")
    assert refmodel("vectors", "--plugin", MIX, "--block", "mix", "-o", "set")[0] == 0
    load_plugin(MIX)
    assert [outcome.passed for outcome in simulate("mix", "set/mix/ones", "icarus", MIX_CORE)] == [True]
    (idle,) = simulate("mix", "set/mix/ones", "icarus", "my_mix.sv", ports="my_mix.toml")
    assert not idle.passed


@pytest.mark.exhaustive
@pytest.mark.parametrize("held", ["false", "true"])
@pytest.mark.parametrize(
    ("edits", "broken"),
    [
        ([], set()),
        ([("step = room && s", "step = (room || !s_axis_a_tuser) && s")], {"steady"}),
        ([("&& s_axis_a_tvalid &&", "&&"), ("s_axis_b_tuser};", "s_axis_a_tuser};")], {"start"}),  # if b comes first
        ([("&& s_axis_b_tvalid;", ";")], {"start"}),  # if a does
        ([("{1'b0, sum}", "{s_axis_a_tlast && s_axis_b_tlast && !s_axis_a_tuser, 10'(sum)}")], {"padding"}),
        ([("s_axis_b_tlast, s_axis_b_tuser};", "s_axis_b_tlast, s_axis_b_tuser && cfg_low != 3};")], {"start"}),
        ([("{1'b0, sum}", "{s_axis_a_tlast != s_axis_b_tlast, 10'(sum)}")], set()),  # the inputs share one shape
        ([("{1'b0, sum}", "{s_axis_a_tuser && $signed(cfg_low) > $signed(cfg_high), 10'(sum)}")], set()),
    ],
)
def test_the_stream_rules_are_proved_on_two_inputs(refmodel, edits, broken, held):
    if problem := missing_tools():
        pytest.skip(problem)
    Path("ports.toml").write_text(f"hold_registers = {held}\n")
    core = edited(MIX_CORE, *edits)
    code, said = refmodel("prove", "mix", "--plugin", MIX, "--rtl", core, "--ports", "ports.toml", "--json")
    rules = json.JSONDecoder().raw_decode(said)[0]["blocks"]["mix"]["rules"]
    assert {rule["rule"] for rule in rules if rule["status"] == "failed"} == broken and code == bool(broken)


@pytest.mark.exhaustive
def test_drawn_vectors_kill_the_medians_mutants(refmodel):
    need("icarus")
    code, said = refmodel("mutate", "median", "--plugin", MEDIAN, "--rtl", MEDIAN_CORE, "--count", "10")
    assert code == 0 and "10 of 10 faults killed" in said
