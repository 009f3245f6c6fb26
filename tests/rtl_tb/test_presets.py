"""Every preset, and each value of each design choice, does the main job: vectors, their check, a co-simulation."""

import json
from random import Random

import pytest

from refmodel.config.files import PRESETS
from refmodel.config.settings import SETTINGS
from refmodel.golden.catalog import BLOCK_NAMES, CHIP
from tests.rtl_tb.rigs import CORE_NAMES, need

CHOICES = [
    (key, value) for key, setting in SETTINGS.items() if setting.kind == "design" for value in setting.allowed[1:]
]
OPTIONS = {name: ("--config", name) for name in PRESETS} | {f"{k}={v}": ("--set", f"{k}={v}") for k, v in CHOICES}
# A choice's own block, so that its sample can show something; or else any.
OWN_BLOCKS = {f"{key}={value}": SETTINGS[key].block for key, value in CHOICES}
SAMPLE = [(name, OWN_BLOCKS.get(name) or Random(name).choice(CORE_NAMES)) for name in OPTIONS]
SAMPLE = [each for each in SAMPLE if each[0] in PRESETS or each in Random(0).sample(SAMPLE, 6)]


def main_job(refmodel, name, block_names, cores, *simulator):
    blocks = [word for block_name in block_names for word in ("--block", block_name)]
    status, text = refmodel("vectors", *OPTIONS[name], *blocks, "-o", "set")
    assert status == 0, text
    status, text = refmodel("vectors", "--check", "set", "--json")
    assert (status, set(json.loads(text)["blocks"])) == (0, set(block_names)), text
    for core in cores:
        status, text = refmodel("cosim", core, "--vectors", "set", "--bench", "plain", *simulator)
        assert status == 0, text


def test_an_affine_preset_does_the_main_job_on_the_composer(refmodel):
    main_job(refmodel, "tiny", ["composer"], ["composer"], "--sim", need("icarus", "verilator").name)


@pytest.mark.exhaustive
@pytest.mark.slow_in_ci
@pytest.mark.parametrize(("name", "core"), SAMPLE)
def test_every_blocks_vectors_and_one_core(refmodel, name, core):
    main_job(refmodel, name, [*BLOCK_NAMES, CHIP], [core], "--sim", need("verilator").name)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", OPTIONS)
def test_every_blocks_vectors_and_every_core(refmodel, name):
    main_job(refmodel, name, [*BLOCK_NAMES, CHIP], [*CORE_NAMES, CHIP], "--sim", need("verilator").name)
