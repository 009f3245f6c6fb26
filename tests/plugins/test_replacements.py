"""A plug-in in the place of one of our blocks."""

import hashlib
import pickle
from pathlib import Path

import numpy as np
import pytest

from refmodel.api import InputError, Scoreboard, load_config, load_plugin, load_set
from refmodel.chip.datapath import ChipDatapath
from refmodel.chip.inner import CONTAINED
from refmodel.chip.models import Models
from refmodel.config.extension import extension_of, without_plugins
from refmodel.golden.catalog import block_named, stock_block
from refmodel.golden.expected import answer
from refmodel.golden.plugins.registry import plugged
from refmodel.golden.suite import made_cases, random_case
from refmodel.sprites.passes import first_pass, second_pass
from refmodel.video.scene import scene_clip
from tests.plugins.examples import DENOISE, MEDIAN, SHIFT_BLENDER, edited

CALLED = sorted({*Models._fields, *CONTAINED["gme"], *CONTAINED["stitcher"]})
DELEGATE = """from dataclasses import replace
from pathlib import Path

from refmodel.api import Plugin, stock_block

STOCK = stock_block({name!r})


def model(config, job, previous):
    Path("called").touch()
    result = STOCK.model(config, job, previous)
    {change}
    return result


PLUGIN = Plugin(blocks=[replace(STOCK, model=model)])
"""


def delegate(name, change=""):
    Path("mine.py").write_text(DELEGATE.format(name=name, change=change))
    return "mine.py"


def sprites(config):
    """Every bit of a short clip's sprites and motion. The clip is wide, so that the decimator has work."""
    datapath = ChipDatapath(config)
    made = second_pass(first_pass(scene_clip(528, 64, 90).part(slice(3)), datapath), datapath)
    return [(hashlib.sha256(sprite.planes.tobytes()).hexdigest(), sprite.to_sprite) for sprite in made]


@pytest.fixture(scope="module")
def stock_sprites():
    return sprites(load_config())


@pytest.mark.parametrize("name", [name for name in CALLED if name != "sampler"])
def test_a_replacement_that_changes_nothing_is_called_and_changes_no_bit(name, stock_sprites):
    load_plugin(delegate(name))
    assert sprites(without_plugins(load_config())) == stock_sprites and not Path("called").exists()
    assert sprites(load_config()) == stock_sprites and Path("called").exists()


@pytest.mark.parametrize(("outer", "inner"), [(outer, inner) for outer, parts in CONTAINED.items() for inner in parts])
def test_a_block_takes_the_replacement_of_one_inside_it(outer, inner):
    config = load_config()
    goldens = [random_case(stock_block(outer), config, 0, number) for number in range(2)]

    def differences():
        again = (answer(block_named(outer), config, golden.case) for golden in goldens)
        pairs = [(a.arrays(n), b.arrays(n)) for a, b in zip(goldens, again, strict=True) for n in a.tables]
        return max(abs(x - y).max(initial=0) if x.shape == y.shape else 99 for a, b in pairs for x, y in zip(a, b))  # noqa: B905

    load_plugin(delegate(inner))
    assert differences() <= ((outer, inner) == ("renderer", "sampler"))  # which rounds cell values twice
    load_plugin(delegate(inner, "for beats in result.outputs.values(): beats[..., 0] >>= 1"))
    assert differences() > 1


def test_a_place_outside_the_picture_is_refused():
    load_plugin(delegate("selector", "result.outputs['points'][..., 0] += 900"))
    with pytest.raises(InputError, match=r"mine.py:\d+: the selector gave the pixel \(9\d\d, \d+\) of a"):
        sprites(load_config())


def test_the_shift_blender_moves_a_mean_by_a_power_of_two():
    load_plugin(SHIFT_BLENDER)
    board = Scoreboard("blender", max_shift=2)
    cell = dict.fromkeys((item.name for item in board.ports.inputs[0].fields), 0)
    beats = cell | {"pixel_y": 1600, "sprite_y": 1280, "count": [1, 2, 3, 7, 99]}
    cells = board.predict({"threshold": 48, "count_limit": 127}, pixels=beats)["cells"]
    assert cells.raw["sprite_y"].tolist() == [[1440, 1440, 1360, 1360, 1360]]


@pytest.mark.parametrize("preset", ["default", "small", "tiny"])
def test_the_shift_blender_decides_as_ours_does(preset):
    load_plugin(SHIFT_BLENDER)
    config = load_config(preset)
    for golden in made_cases(stock_block("blender"), config):
        ours, theirs = golden.arrays("cells"), answer(block_named("blender"), config, golden.case).arrays("cells")
        assert all(np.array_equal(a[..., [3, 7, 8]], b[..., [3, 7, 8]]) for a, b in zip(ours, theirs, strict=True))


def test_the_stitchers_vectors_follow_the_blender_and_need_its_plugin(refmodel):
    blocks = "--block", "stitcher", "--block", "lowpass"
    assert refmodel("vectors", "--plugin", SHIFT_BLENDER, *blocks, "-o", "set")[0] == 0
    assert refmodel("vectors", "--check", "set", "--plugin", SHIFT_BLENDER)[0] == 0
    assert "video" in load_set("set", "lowpass")
    with pytest.raises(InputError, match=r"made with the plug-in 'shift_blender.py', which is not loaded"):
        load_set("set", "stitcher")
    with plugged([SHIFT_BLENDER]):
        frames = load_set("set", "stitcher")["video"].frames
    board = Scoreboard("stitcher")
    last = [board.predict(frame.registers, **frame.inputs) for frame in frames][-1]
    assert last["done"] == frames[-1].outputs["done"] and last["cell"] != frames[-1].outputs["cell"]


def test_a_plugins_version_holds_the_modules_that_it_imports():
    versions = []
    for rank in ("4", "4", "-1"):
        edited(MEDIAN, ("[..., 4]", f"[..., {rank}]"))
        with plugged([edited(DENOISE)]):
            versions.append(extension_of(load_config()).version)
    assert versions[0] == versions[1] != versions[2]


def test_a_configuration_takes_its_plugins_to_another_process():
    with plugged([SHIFT_BLENDER]):
        sent = pickle.dumps(load_config(max_shift=3))
    assert block_named("blender") is stock_block("blender")
    assert pickle.loads(sent).max_shift == 3 and block_named("blender") is not stock_block("blender")
