"""Stimulus from the ports alone, for declarations of every kind. `answer` refuses a job that breaks its ports."""

from dataclasses import replace

import pytest

from refmodel.api import Block, Field, Ports, Result, Stream, load_config, ranged, signed, stock_block, unsigned
from refmodel.golden.coverage import FunctionalCoverage
from refmodel.golden.drawn.video import clip_jobs, takes_video
from refmodel.golden.expected import answer
from refmodel.golden.plugins.checks import require_ports
from refmodel.golden.real_size.suite import every_real_size_name, real_size_case
from refmodel.golden.suite import coverage_bins, made_cases
from refmodel.video.scene import scene_clip

CONFIG = load_config(max_side=64, max_points=32, max_reach=2, reach=2, wide_reach=2)
WORD = [Field("word", unsigned(8))]
DECLARED = {
    "widest": ([Field("k", signed(64))], [Stream("a", "", [Field("s", signed(64)), Field("u", unsigned(63))])], {}),
    "flags": ([], [Stream("a", "", [Field("s", signed(1)), ranged("fixed", 5, 5)], shape=(1, 1))], {}),
    "counted": (
        [ranged("count", 0, 40)],
        [Stream("a", "", WORD, may_be_empty=True, shape=(1, "count")), Stream("taps", "", WORD, shape=(3, 3))],
        {},
    ),
    "unbounded": ([Field("n", unsigned(32))], [Stream("a", "", WORD, shape=(None, "n"))], {}),
    "chroma": (
        [ranged("width", 2, 64), ranged("height", 2, 64)],
        [Stream("a", "", WORD, shape=("height", "width")), Stream("uv", "", WORD, shape=("height >> 1", "width >> 1"))],
        {"width & 1 == 0 and height & 1 == 0": "the sides must be even"},
    ),
    "tiles": (
        [ranged("columns", 1, 8), ranged("rows", 1, 8)],
        [Stream("a", "", WORD, shape=("8 * rows", "8 * columns")), Stream("gains", "", WORD, shape=("a", 1))],
        {},
    ),
    "bare_sides": (
        [Field(side, unsigned(6)) for side in ("width", "height")],
        [Stream("a", "", WORD, shape=("height", "width"))],
        {},
    ),
    "large": ([ranged("width", 100, 200)], [Stream("a", "", WORD, shape=(range(30, 33), "width"))], {}),
    "ordered": ([Field("low", unsigned(16)), Field("high", unsigned(16))], [Stream("a", "", WORD)], {"low < high": ""}),
}


def block_for(name):
    if name not in DECLARED:
        bare = dict.fromkeys(["corner_cases", "random_jobs", "coverage_bins", "real_size"])
        return replace(stock_block(name), **bare)
    registers, inputs, requires = DECLARED[name]
    ports = require_ports(Ports(registers, inputs, [replace(inputs[0], name="copy", shape="a")], requires=requires))
    return Block(name, "", lambda _: ports, lambda config, job, _: Result({"copy": job.inputs["a"]}))


@pytest.mark.parametrize("name", [*DECLARED, "decimator", "selector", "matcher", "accumulator", "solver"])
def test_every_kind_of_case_is_legal_and_reaches_the_limits(name):
    block = block_for(name)
    cases = list(made_cases(block, CONFIG))
    reached = [coverage_bins(golden) for golden in cases]
    missed = {bin_name for bin_name in reached[0] if not any(case[bin_name] for case in reached)}
    assert missed == ({"cfg_low at its most", "cfg_high at its least"} if name == "ordered" else set())
    assert {"smallest_jobs", "longest_lines", "most_lines"} <= {golden.case.name for golden in cases}
    coverage = FunctionalCoverage(block, CONFIG)
    coverage.add(cases[0])
    assert list(coverage.sizes_missed())
    for case in every_real_size_name(block, CONFIG):
        assert answer(block, CONFIG, real_size_case(block, CONFIG, case)).results
    if takes_video(block, CONFIG):
        assert len(list(clip_jobs(block, CONFIG, scene_clip(64, 48).part(slice(2))))) == 2


@pytest.mark.parametrize(
    ("name", "case", "shape"),
    [
        ("chroma", "full_frame", (64, 64)),
        ("chroma", "longest_lines", (4, 64)),
        ("tiles", "most_lines", (64, 8)),
        ("counted", "smallest_jobs", (1, 0)),
        ("counted", "longest_lines", (1, 40)),
        ("decimator", "full_frame", (64, 64)),
        ("accumulator", "full_lists", (1, 32)),
    ],
)
def test_a_case_has_the_size_that_it_is_named_for(name, case, shape):
    block = block_for(name)
    made = {golden.case.name: golden.case for golden in made_cases(block, CONFIG)}
    first = (made.get(case) or real_size_case(block, CONFIG, case)).jobs[0]
    assert next(iter(first.inputs.values())).shape[:2] == shape
