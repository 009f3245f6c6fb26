"""Each check on a memory port can fail."""

import re

import pytest
import tomli_w

from refmodel.config.settings import Config
from refmodel.golden.catalog import block_named
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import Rtl, load_design
from tests.rtl_tb.rigs import CORES, NARROW_CELLS, VECTORS, edited_core, fault, missed_window_case, need, with_logic

CORE, STITCHER, CONFIG = CORES / "faulty_memory.sv", block_named("stitcher"), NARROW_CELLS
UNFRAMED = {"last": False, "user": False}
UNUSED_PIXELS = {item.name: False for item in STITCHER.ports(CONFIG).memories[0].response.fields}
PORTS = {
    "registers": {item.name: False for item in STITCHER.ports(CONFIG).registers},
    "streams": {
        "flags": {"valid": "flag_valid", "ready": "flag_ready", "fields": {"moving": False}, **UNFRAMED},
        "done": {"valid": "done_valid", "ready": "done_ready", "data": "count", **UNFRAMED},
        "frame_request": {"valid": "frame_request_valid", "ready": False, "data": "frame_request"},
        "frame_response": {"valid": "frame_response_valid", "ready": False, "fields": UNUSED_PIXELS},
        "cell_request": {"valid": "request_valid", "ready": "request_ready", "data": "request"},
        "cell_response": {"valid": "response_valid", "ready": "response_ready", "data": "response"},
    },
}
FAULTS = {
    "OUTSIDE": r"memory `cell` is 6x3, but got a request for 1 words at x 6, y 2",
    "SPAN_OUTSIDE": r"memory `frame` is 4x4, but got a request for 4 words at x 1, y 0",
    "PADDING": r"memory `cell` got a request whose padding is not zero",
    "SPOILS": r"`mem_cell_final` beat 17 \(x 5, y 2\).*sprite_y +expected 0x110 \(17.0\) +got 0x111",
    "LATE_WRITE": r"memory `cell` got a write at x 5, y 2 after the frame's last output",
    "LEFT_OVER": r"memory `cell` is left with 18 responses not taken",
    "ENDLESS": r"time-out in frame 0: \d+ memory requests, and no end to them",
    "FIXED_LATENCY": r"mem_cell_final.*with stalls",
    "IGNORES_READY": r"m_axis_cell_request_t(valid fell|data changed).*with stalls",
    "WAITS_FOR_READY": r"time-out.*m_axis_cell_request_tready is low; tvalid must not wait for it",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("memory")
    case, port_file = missed_window_case(folder), folder / "ports.toml"
    port_file.write_text(tomli_w.dumps(PORTS))

    def run(name, **options):
        simulator, rtl = need("icarus"), Rtl([CORE], port_file=port_file, parameters=[fault(CORE, name)])
        design = load_design(STITCHER, CONFIG, simulator, rtl)
        (outcome,) = simulate(design, simulator, [case], Options(timeout=500, **options))
        return outcome

    return run


@pytest.mark.parametrize(("plain", "latency"), [(True, 1), (True, 700), (False, 20)])
def test_the_sound_core_passes_and_its_requests_are_counted(run, plain, latency):
    outcome = run(None, plain=plain, latency=latency)
    assert outcome.passed, outcome.report
    # A clock each for the flag, the read, the write and the count.
    assert outcome.jobs == [(4 + latency, {"frame": 0, "cell": 1}, {"frame": 0, "cell": 1})] * 9


@pytest.mark.parametrize(
    ("name", "plain"), [*((name, True) for name in FAULTS), ("SPOILS", False), ("LEFT_OVER", False)]
)
def test_a_fault_is_caught_and_named(run, name, plain):
    outcome = run(name, plain=plain)
    assert not outcome.passed
    assert re.search(FAULTS[name], outcome.report, re.DOTALL), outcome.report


@pytest.mark.parametrize(("plain", "first"), [(True, False), (True, True), (False, False)])
def test_a_time_out_is_not_reported_as_a_wrong_memory(tmp_path, plain, first):
    stuck = with_logic("stitcher", "initial force s_axis_flags_tready = 1'b0;")
    simulator, core = need("icarus"), edited_core(tmp_path, "stitcher", stuck)
    design, options = load_design(STITCHER, Config(), simulator, Rtl([core])), Options(plain, timeout=50, first=first)
    (outcome,) = simulate(design, simulator, [VECTORS / "stitcher/counters"], options)
    assert outcome.report.startswith("stitcher, case counters: time-out in frame 0: nothing has moved"), outcome.report
    assert "WRONG" not in outcome.log
