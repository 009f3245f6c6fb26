"""The shipped cores: lint, and co-simulation against the committed vectors and other configurations."""

import functools
import re

import pytest

from refmodel.config.files import load_config
from refmodel.golden.capture.video import video_cases
from refmodel.golden.catalog import CHIP, block_named
from refmodel.golden.expected import answer
from refmodel.golden.files.stored import case_folders, write_case
from refmodel.golden.suite import made_cases, random_case
from refmodel.video.scene import scene_clip
from rtl_tb.bench.cosim import cosimulate, own_cases
from rtl_tb.bench.runner import Options
from rtl_tb.design.cores import HDL_FOLDER, core_files
from rtl_tb.design.loading import load_design, with_package
from rtl_tb.simulators.base import Sources
from tests.rtl_tb.rigs import CORE_NAMES, TEN_BITS, VECTORS, need, warnings_of

HEADLINE = ("selector", "gme", "blender")
SLOW_ON_ICARUS = ("matcher", "renderer", "stitcher")
A_BEAT_A_CLOCK = ("lowpass", "decimator", "selector", "warper", "sampler", "gate", "blender")
EVERY_CORE = pytest.mark.parametrize("block_name", CORE_NAMES)


def require_pass(block_name, config, simulator, cases, *, coverage=False, **options):
    design = load_design(block_named(block_name), config, simulator)
    run = cosimulate(design, simulator, cases, Options(seconds=1800, **options), coverage=coverage)
    assert len(run.outcomes) == len(cases) > 0
    assert not run.failures, run.failures[0].report
    return run


def usual_simulators(block_name):
    return ("verilator", "icarus") if block_name in (*HEADLINE, *SLOW_ON_ICARUS) else ("icarus", "verilator")


@EVERY_CORE
@pytest.mark.parametrize(
    "config",
    [load_config(), load_config("small"), load_config("lean"), TEN_BITS],
    ids=["default", "small", "lean", "10-bit"],
)
def test_lint_is_clean(block_name, config, tmp_path):
    sources = with_package(Sources(tuple(core_files(block_name)), block_name), config, tmp_path)
    assert warnings_of(sources, tmp_path) == ""


def test_lint_can_fail(tmp_path):
    (file := tmp_path / "narrow.sv").write_text(
        "module narrow (input [3:0] a, output [1:0] b); assign b = a; endmodule\n"
    )
    assert "WIDTHTRUNC" in warnings_of(Sources((file,), "narrow"), tmp_path)


def test_each_waiver_has_a_reason_beside_it():
    for file in HDL_FOLDER.rglob("*.sv"):
        lines = file.read_text().splitlines()
        for number in (number for number, line in enumerate(lines) if "lint_off" in line):
            near = "\n".join(lines[max(number - 1, 0) : number + 3])
            assert re.search(r"//(?! *verilator).*\w \w", near), f"{file.name}, line {number + 1}"


def test_every_file_belongs_to_a_core():
    assert {file for block_name in (*CORE_NAMES, CHIP) for file in core_files(block_name)} == set(
        HDL_FOLDER.rglob("*.sv")
    )


@EVERY_CORE
def test_core_matches_the_committed_vectors(block_name):
    simulator, cases = need(*usual_simulators(block_name)), case_folders(VECTORS, block_name)
    run = require_pass(block_name, load_config(), simulator, cases, plain=block_name in SLOW_ON_ICARUS)
    if block_name in A_BEAT_A_CLOCK:
        (video,) = (outcome for outcome in run.outcomes if outcome.case.name == "video")
        assert video.refusals == 0


@EVERY_CORE
def test_core_matches_at_ten_bits(block_name, tmp_path):
    block = block_named(block_name)
    cases = [answer(block, TEN_BITS, case) for case in ten_bit_video()[block_name][:1]] + [
        random_case(block, TEN_BITS, 0, 0)
    ]
    for golden in cases:
        write_case(tmp_path / golden.case.name, golden)
    require_pass(block_name, TEN_BITS, need("icarus", "verilator"), sorted(tmp_path.iterdir()), plain=True, steady=True)


@functools.cache
def ten_bit_video():
    return video_cases(scene_clip(40, 32, bits=10).part(slice(0, 2)), TEN_BITS, CORE_NAMES)


@pytest.mark.exhaustive
@EVERY_CORE
def test_core_matches_on_the_other_simulator(block_name):
    require_pass(block_name, load_config(), need(usual_simulators(block_name)[1]), case_folders(VECTORS, block_name))


@pytest.mark.exhaustive
@EVERY_CORE
@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_small_core_matches_at_another_frame_size(block_name, simulator, tmp_path):
    block, config = block_named(block_name), load_config("small")
    video = video_cases(scene_clip(70, 42).part(slice(0, 3)), config, [block_name])[block_name]
    for golden in (*made_cases(block, config), *(answer(block, config, case) for case in video)):
        if not golden.case.bulky:
            write_case(tmp_path / golden.case.name, golden)
    require_pass(block_name, config, need(simulator), sorted(tmp_path.iterdir()))


@pytest.mark.exhaustive
@EVERY_CORE
@pytest.mark.parametrize("config", [load_config("paper"), load_config(pixel_bits=12)], ids=["paper", "12-bit"])
def test_core_matches_in_another_configuration(block_name, config, tmp_path):
    require_pass(
        block_name, config, need("verilator"), own_cases(tmp_path, [block_name], None, config)[block_name], plain=True
    )


@pytest.mark.exhaustive
@EVERY_CORE
def test_the_vectors_reach_nearly_every_line(block_name, tmp_path):
    cases = own_cases(tmp_path, [block_name], None, load_config())[block_name]
    coverage = require_pass(block_name, load_config(), need("verilator"), cases, coverage=True, plain=True).coverage
    assert coverage.points > 0
    assert coverage.percent >= 95, coverage.missed
