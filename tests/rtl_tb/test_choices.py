"""Each design choice: its cores pass its vectors, and cores built without it fail them."""

from dataclasses import replace

import pytest

from refmodel.config.files import load_config
from refmodel.config.settings import SETTINGS
from refmodel.golden.catalog import block_named
from refmodel.golden.files.stored import write_case
from refmodel.golden.suite import made_cases
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import load_design
from tests.rtl_tb.rigs import need

ROUNDING_BLOCKS = [setting.block for key, setting in SETTINGS.items() if key.endswith("_rounding")]
# Narrow enough that every block drops bits at each step where it can, and small enough to simulate quickly.
BASE = {"level_frac": 1, "jacobian_bits": 9, "phase_bits": 5, "max_side": 64, "max_points": 64}
CHOICES = [
    *(
        (block_name, f"{block_name}_rounding", mode)
        for block_name in ROUNDING_BLOCKS
        for mode in ("half_even", "truncate")
    ),
    *(("sampler", "interpolation", name) for name in ("catmull_rom", "bilinear")),
    *((block_name, "motion_model", "affine") for block_name in ("warper", "accumulator", "solver", "composer")),
]
CHAINED = [
    *((block_name, "motion_model", "affine") for block_name in ("gme", "stitcher")),
    *(
        (block_name, "interpolation", name)
        for block_name in ("gme", "stitcher")
        for name in ("catmull_rom", "bilinear")
    ),
]


def verdicts(block_name, vectors, core, folder):
    """Whether the core built for one configuration passes each case made for another."""
    block, simulator = block_named(block_name), need("icarus", "verilator")
    design = load_design(block, core, simulator)
    for golden in made_cases(block, vectors, count=1):
        if not golden.case.bulky:
            write_case(folder / golden.case.name, replace(golden, config=core))
            for outcome in simulate(design, simulator, [folder / golden.case.name], Options(plain=True, steady=True)):
                yield outcome.passed


@pytest.mark.parametrize(
    ("block_name", "key", "value"), [*CHOICES, *(pytest.param(*each, marks=pytest.mark.exhaustive) for each in CHAINED)]
)
def test_only_the_core_with_the_choice_passes_its_vectors(block_name, key, value, tmp_path):
    usual, chosen = load_config(**BASE), load_config(**BASE, **{key: value})
    assert set(verdicts(block_name, chosen, chosen, tmp_path / "chosen")) == {True}
    assert not all(verdicts(block_name, chosen, usual, tmp_path / "usual"))


@pytest.mark.parametrize(
    ("block_name", "keys"),
    [
        ("warper", {}),
        ("warper", {"motion_model": "affine"}),
        ("accumulator", {}),
        pytest.param("gme", {"param_frac": 14}, marks=[pytest.mark.exhaustive, pytest.mark.slow_in_ci]),
        *(
            pytest.param(block_name, keys, marks=pytest.mark.exhaustive)
            for block_name in ("gme", "renderer", "stitcher")
            for keys in ({}, {"param_frac": 24, "coord_bits": 10}, {"motion_model": "affine"})
        ),
    ],
    ids=str,
)
def test_shared_multipliers_pass_the_vectors_of_parallel_ones(block_name, keys, tmp_path):
    parallel, shared = (load_config(**BASE, **keys, structure=each) for each in ("parallel", "shared"))
    assert set(verdicts(block_name, parallel, shared, tmp_path)) == {True}


@pytest.mark.parametrize("rounding", ["half_up", "half_even", "truncate"])
@pytest.mark.parametrize(("chroma_frac", "candidate_frac"), [(0, 4), (5, 1)])
def test_the_blender_passes_with_narrow_fields(chroma_frac, candidate_frac, rounding, tmp_path):
    config = load_config(chroma_frac=chroma_frac, candidate_frac=candidate_frac, blender_rounding=rounding)
    assert set(verdicts("blender", config, config, tmp_path)) == {True}
