"""Each check on a stream can fail, in both benches."""

import re

import pytest

from refmodel.golden.catalog import block_named
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import Rtl, load_design
from rtl_tb.simulators import verilator
from tests.rtl_tb.rigs import CORES, TEN_BITS, copy_case, fault, need

CORE = CORES / "faulty_stream.sv"
BENCHES = pytest.mark.parametrize("plain", [False, True], ids=["cocotb", "plain"])
BEAT_77 = r"decimator, case copy, beat 77 \(frame 0, x 37, y 1\): "
FAULTS = {
    "VALUE": BEAT_77 + r"1 of 1 fields differs\n  pixel +expected 0xb1 \(177\) +got 0xb0 .*1 of 240 beats differ",
    "PADDING": BEAT_77 + r".*padding +expected 0x0 \(0\) +got 0x20",
    "LAST": BEAT_77 + r".*tlast +expected 0x0 \(0\) +got 0x1",
    "USER": BEAT_77 + r".*tuser +expected 0x0 \(0\) +got 0x1",
    "X_DATA": BEAT_77 + r".*pixel +expected 0xb1 \(177\) +got X or Z.*m_axis_means_tdata has X or Z",
    "Z_LAST": r"m_axis_means_tlast has X or Z",
    "X_VALID": r"m_axis_means_tvalid is X or Z",
    "X_READY": r"s_axis_pixels_tready is X or Z",
    "UNSTEADY": r"m_axis_means_tdata changed while stalled.*with stalls",
    "WITHDRAWN": r"m_axis_means_tvalid fell before tready took the beat.*with stalls",
    "VALID_IN_RESET": r"m_axis_means_tvalid is 1 in reset",
    "WAITS_FOR_READY": r"time-out.*gave 0 of 240 beats.*m_axis_means_tready is low; tvalid must not wait for it",
    "SILENT": r"time-out in frame 0: nothing has moved for 500 clocks.*took 240 of 240 beats.*gave 77 of 240 beats",
    "SURPLUS": r"m_axis_means offers a surplus beat, after all 240",
    "LATE_SURPLUS": r"m_axis_means offers a surplus beat, after all 240",
    "UNLATCHED": r"beat 1 \(frame 0, x 1, y 0\)",
    "IGNORES_VALID": r"beats differ.*with stalls",
    "NO_RESET": r"tlast.*after a reset in mid-stream",
    "FINISH": r"decimator, case copy: (the simulation ended before the case did|cocotb did not pass its test)",
    "FATAL": r"the simulator exited with status 1.*the core gave up",
}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return copy_case(tmp_path_factory.mktemp("vectors"))


def design_with(name, simulator):
    return load_design(block_named("decimator"), TEN_BITS, simulator, Rtl([CORE], parameters=[fault(CORE, name)]))


def outcomes(name, cases, simulator="icarus", **options):
    simulator = need(simulator)
    return list(simulate(design_with(name, simulator), simulator, cases, Options(**{"timeout": 500} | options)))


@BENCHES
def test_the_sound_core_passes_and_its_clocks_are_counted(case, plain):
    (outcome,) = outcomes(None, [case], plain=plain)
    assert outcome.passed, outcome.report
    # One register: 120 beats and a clock of latency, which the second frame hides behind the first.
    assert [job.clocks for job in outcome.jobs] == [121, 120]
    assert (outcome.beats, outcome.refusals) == (240, 0)
    assert len(re.findall("^RUN", outcome.log, re.MULTILINE)) == 3


@BENCHES
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_caught_and_named(case, name, plain):
    (outcome,) = outcomes(name, [case], plain=plain)
    assert not outcome.passed
    assert re.search(FAULTS[name], outcome.report, re.DOTALL), outcome.report
    assert "Traceback" not in outcome.report


@BENCHES
def test_the_steady_pass_has_no_stalls(case, plain):
    assert outcomes("WITHDRAWN", [case], plain=plain, steady=True)[0].passed


@BENCHES
def test_stalls_repeat_alone_or_among_other_cases_and_follow_the_seed(case, tmp_path, plain):
    def stalled_clocks(outcome):
        return re.findall(r"frame \d: (\d+) clocks", outcome.log.rpartition("RUN")[2])

    alone, reseeded = (outcomes(None, [case], plain=plain, seed=seed)[0] for seed in (0, 1))
    among = outcomes(None, [copy_case(tmp_path, "other"), case], plain=plain)[1]
    assert stalled_clocks(alone) == stalled_clocks(among) != stalled_clocks(reseeded)
    assert sum(map(int, stalled_clocks(alone))) > 300


def test_the_plain_bench_takes_the_same_clocks_on_both_simulators_from_any_start(case, monkeypatch):
    def clocks(simulator):
        (outcome,) = outcomes(None, [case], simulator, plain=True)
        return re.findall(r"frame \d: (\d+) clocks", outcome.log)

    expected = clocks("icarus")
    assert expected[:2] == ["121", "120"]
    for seed in range(1, 7):
        monkeypatch.setattr(verilator, "_RANDOM_START", ["+verilator+rand+reset+2", f"+verilator+seed+{seed}"])
        assert clocks("verilator") == expected


@pytest.mark.parametrize("name", ["FINISH", "FATAL"])
def test_no_case_passes_unrun_after_the_simulator_ends(case, tmp_path, name):
    assert [outcome.passed for outcome in outcomes(name, [case, copy_case(tmp_path, "other")])] == [False, False]


def test_the_default_time_out_grows_with_the_input(case):
    assert outcomes("PENSIVE", [case], plain=True, steady=True, timeout=None)[0].passed
    assert not outcomes("PENSIVE", [case], plain=True, steady=True, timeout=20_000)[0].passed


def test_a_combinational_loop_is_stopped(case):
    (outcome,) = outcomes("LOOP", [case], plain=True, seconds=1)
    assert "the simulator was stopped after 1 s" in outcome.report


def first_failure(design, simulator, cases):
    outcomes = simulate(design, simulator, cases, Options(plain=True, first=True))
    return next((outcome for outcome in outcomes if not outcome.passed), None)


def test_first_failure_stops_at_the_first_wrong_beat(case):
    simulator = need("icarus")
    assert first_failure(design_with(None, simulator), simulator, [case]) is None
    failure = first_failure(design_with("VALUE", simulator), simulator, [case, case])
    assert "m_axis_means beat 77 is 000b0, not 000b1" in failure.report
    assert int(re.search(r"gave (\d+) of 240", failure.log)[1]) < 85


def test_a_limit_on_clocks_ends_a_slow_pass(case):
    assert "the pass has taken 100 clocks" in outcomes(None, [case], plain=True, most_clocks=100)[0].report


@pytest.mark.exhaustive
@BENCHES
@pytest.mark.parametrize("name", [name for name in FAULTS if not name.startswith(("X_", "Z_"))])
def test_verilator_catches_it_too(case, name, plain):
    (outcome,) = outcomes(name, [case], "verilator", plain=plain)
    assert not outcome.passed
    assert name == "FATAL" or re.search(FAULTS[name], outcome.report, re.DOTALL), outcome.report
