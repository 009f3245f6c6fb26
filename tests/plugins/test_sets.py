"""Vectors of a plug-in's block, and what a stored set records of it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from refmodel.api import InputError, load_config, load_plugin, load_set
from refmodel.golden.catalog import block_named, known_blocks
from refmodel.golden.real_size.suite import real_size_case
from refmodel.golden.suite import made_cases
from tests.golden.samples import words_in
from tests.plugins.examples import EXAMPLES, MEDIAN, MIX, SHIFT_BLENDER, edited
from tests.rtl_tb.rigs import VECTORS


@pytest.fixture
def medians(refmodel):
    assert refmodel("vectors", "--plugin", MEDIAN, "--block", "median", "-o", "set")[0] == 0
    return Path("set")


def test_the_vectors_hold_medians(medians):
    load_plugin(MEDIAN)
    cases = load_set(medians, "median")
    assert {"smallest_jobs", "extreme_values", "longest_lines", "random_0_0", "video"} <= cases.keys()
    for frame in cases["smallest_jobs"].frames + cases["random_0_0"].frames[:2]:
        pixels = frame.inputs["pixels"].raw["pixel"]
        for (y, x), median in np.ndenumerate(frame.outputs["medians"].raw["pixel"]):
            rows, columns = (np.clip([n - 1, n, n + 1], 0, side - 1) for n, side in zip((y, x), pixels.shape))  # noqa: B905
            assert median == np.median(pixels[np.ix_(rows, columns)])
    assert cases["longest_lines"].frames[0].registers["width"] == 4096


def test_without_its_plugin_a_set_says_what_is_missing_and_runs_nothing(refmodel, medians):
    Path("median.py").write_text("open('ran', 'w')")
    case = medians / "median/smallest_jobs"
    for words in (["vectors", "--check", medians], ["diff", case, case / "medians.hex"]):
        code, said = refmodel(*words)
        assert code == 2 and "made with the plug-in 'median.py', which is not loaded" in said
        assert refmodel(*words, "--plugin", MEDIAN)[0] == 0
    assert not Path("ran").exists() and "median" not in known_blocks()


def test_a_changed_plugin_is_noticed(refmodel, medians):
    code, said = refmodel("vectors", "--check", medians, "--plugin", edited(MEDIAN, ("[..., 4]", "[..., 3]")))
    assert code == 1 and "differs from the 'median.py' that made" in said and "not what the model computes" in said


def test_run_and_diff_take_a_plugins_block(refmodel):
    Path("mine").mkdir()
    Path("mine/pixels.hex").write_text("0a\nff\n0b\n")
    size = ["--register", "width=3", "--register", "height=1"]
    assert refmodel("run", "median", "--plugin", MEDIAN, "--in", "mine", *size, "-o", "case")[0] == 0
    for dump, wanted in (("20a\n00b\n10b\n", 0), ("20a\n0ff\n10b\n", 1)):
        Path("medians.hex").write_text(dump)
        code, said = refmodel("diff", "case", "medians.hex", "--plugin", MEDIAN)
        assert code == wanted and ("beat 1 (frame 0, x 1, y 0)" in said) == wanted


def test_bare_words_are_framed_by_the_declared_shapes(refmodel):
    Path("mine").mkdir()
    Path("mine/first.hex").write_text("200\n110\n020\n130\n")  # two lines of two
    Path("mine/second.hex").write_text("0a\n1a\n2a\n3a\n")
    options = "--plugin", EXAMPLES / "fade.py", "--register", "weight=8", "--in", "mine", "-o", "case"
    assert refmodel("run", "fade", *options)[0] == 0
    assert words_in(Path("case/faded.hex")) == ["205", "115", "025", "135"]


def test_a_plugin_leaves_no_mark_on_the_sets_of_other_blocks(refmodel):
    for folder, options in (("plain", []), ("plugged", ["--plugin", MIX, "--set", "mix_bits=9"])):
        assert refmodel("vectors", "--block", "composer", "-o", folder, *options)[0] == 0
    plain, plugged = (
        {f.relative_to(top): f.read_bytes() for f in Path(top).rglob("*.*")} for top in ("plain", "plugged")
    )
    assert plain == plugged


def test_stock_vectors_stay_the_stock_blocks(refmodel):
    shutil.copytree(VECTORS / "blender/ties", "set/blender/ties")
    code, said = refmodel("vectors", "--check", "set", "--plugin", SHIFT_BLENDER)
    assert code == 0 and "are the stock block's" in said


def test_a_setting_is_stored_and_the_float_model_is_scored(refmodel):
    code, said = refmodel("vectors", "--plugin", MIX, "--block", "mix", "--set", "mix_bits=12", "-o", "set", "--json")
    summary = json.JSONDecoder().raw_decode(said)[0]
    error = summary["float_errors"]["mix"]["sums.value"]
    assert code == 0 and error["largest"] == 15 / 16 and -0.5 < error["mean"] < 0  # it drops four bits
    assert summary["blocks"]["mix"]["missed"] == ["never"]
    load_plugin(MIX)
    case = load_set("set", "mix")["ones"]
    assert case.config.mix_bits == 12 and case.frames[0].outputs["sums"]["value"].dtype == "fxp-s14/2"
    assert refmodel("vectors", "--check", "set", "--set", "mix_bits=9")[0] == 1
    with pytest.raises(InputError, match="from 4 to 16"):
        load_config(mix_bits=3)


def test_drawn_jobs_keep_to_the_declaration_and_reach_its_limits():
    load_plugin(MIX)
    block, config = block_named("mix"), load_config()
    jobs = [job for golden in made_cases(block, config) for job in golden.case.jobs]
    assert all(job.inputs["a"].shape == job.inputs["b"].shape for job in jobs)
    pairs = {(job.registers["low"], job.registers["high"]) for job in jobs}
    assert all(low <= high for low, high in pairs) and {(-3, -3), (-3, 3), (3, 3)} <= pairs
    corners = {(job.registers["gain"], job.inputs["a"].min(), job.inputs["b"].max()) for job in jobs}
    assert {(gain, a, b) for gain in (-16, 15) for a in (-128, 127) for b in (-128, 127)} <= corners
    assert real_size_case(block, load_config(max_side=99), "full_frame").jobs[0].inputs["b"].shape == (99, 99, 1)


def test_the_ports_are_listed(refmodel):
    code, said = refmodel("ports", "mix", "--plugin", MIX, "--set", "mix_bits=9")
    assert code == 0 and "Input `s_axis_b`, 16 bits" in said and "| `cfg_gain` | `fxp-s5/4` |" in said
    listed = json.loads(refmodel("ports", "mix", "--plugin", MIX, "--json")[1])
    assert listed["registers"]["low"] == {"format": "fxp-s3/0", "lsb": 5, "range": [-3, 3], "meaning": ""}
