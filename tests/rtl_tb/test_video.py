"""`refmodel cosim --video`."""

import json
import shlex
from pathlib import Path

import pytest

from refmodel.api import load_case
from rtl_tb.bench.cosim import video
from tests.rtl_tb.rigs import CORE_NAMES, edited_core, need, with_logic

CLIP = "--video", "builtin:40x32", "--sim", "icarus"


@pytest.fixture(autouse=True)
def icarus():
    need("icarus")


@pytest.mark.parametrize(
    "block_name",
    [pytest.param(s, marks=() if s in ("stitcher", "gme", "warper") else pytest.mark.exhaustive) for s in CORE_NAMES],
)
def test_a_shipped_core_keeps_in_step(refmodel, block_name):
    status, text = refmodel("cosim", block_name, *CLIP, "--frames", "0:2", "--json")
    found = json.loads(text)["blocks"][block_name]
    assert (status, found["video"]["frames"], found["video"]["jobs"] > 0) == (0, 2, True)


def test_only_a_few_jobs_are_held_at_a_time(refmodel, monkeypatch):
    held, take = [], video._InStep.take

    def watched(self, live):
        take(self, live)
        held.append((len(self.held), len(list(self._folder.iterdir()))))

    monkeypatch.setattr(video._InStep, "take", watched)
    assert refmodel("cosim", "composer", *CLIP, "--frames", "0:12")[0] == 0
    assert len(held) > 25
    assert max(map(max, held)) <= 8


def test_the_first_failing_job_is_saved_and_fails_alone(refmodel, tmp_path):
    core = edited_core(tmp_path / "mine", "stitcher", ("blender.sv", "so_far + ONCE", "so_far + ONCE + (so_far == 2)"))
    status, text = refmodel("cosim", "stitcher", *CLIP, "--frames", "3:7", "--rtl", core)
    # A cell is seen for the third time in the third frame.
    assert (status, "Job 2 fails, in frame 5 of the building pass" in text) == (1, True), text
    assert "count " in text
    assert len(load_case("build/cosim/stitcher-failed-job").frames) == 1
    (command,) = (line.removeprefix("Waves: ") for line in text.splitlines() if line.startswith("Waves: "))
    assert refmodel(*shlex.split(command)[1:], "--bench", "plain", "--steady")[0] == 1
    assert list(Path("build/cosim").glob("*.vcd"))


def test_there_is_no_reset_between_jobs(refmodel, tmp_path):
    logic = """int jobs;
      always @(posedge clk) if (rst) jobs <= 0;
        else if (s_axis_operands_tvalid && s_axis_operands_tready) jobs <= jobs + 1;
      always @(posedge clk) if (!rst && jobs == 7) $error("the seventh job");"""
    core = edited_core(tmp_path / "mine", "composer", with_logic("composer", logic))
    status, text = refmodel("cosim", "composer", *CLIP, "--frames", "0:12", "--rtl", core)
    assert (status, "Job 6 fails" in text, "the fault needs the jobs before it" in text) == (1, True, True), text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*CLIP, "--frames", "0:1"], "gives the solver no work"),
        ([*CLIP, "--waves"], "--waves does not go with --video"),
        ([*CLIP, "--bench", "cocotb"], "leave out --bench cocotb"),
        (["--frames", "0:2"], "name it with --video"),
        (["--video", "absent.mp4"], "absent.mp4"),
    ],
)
def test_bad_input_exits_2(refmodel, words, message):
    status, text = refmodel("cosim", "solver", *words)
    assert (status, message in text) == (2, True), text
