import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from refmodel.api import Firmware, InputError, make_sprites
from refmodel.cli.main import main
from tests.sprites.footage import HEIGHT, WIDTH, corner_error, shift, view, with_object


def shots():
    crossing = (with_object(view(2 * t), 10 + 6 * t, 40, 24, 24) for t in range(14))
    return [each.astype(np.uint8) for each in (*crossing, *(view(t, seed=1) for t in range(3)))]


def test_each_frame_gets_its_motion_flags_and_the_background_so_far():
    sprites = []
    firmware = Firmware(on_sprite=sprites.append)
    answers = [firmware.push(picture) for picture in shots()]
    assert [len(each) for each in answers] == [0, 2, *[1] * 12, 0, 0, 0] and not sprites
    frames = [frame for each in (*answers, firmware.finish()) for frame in each]
    assert [(each.frame, each.status, each.sprite) for each in frames[13:15]] == [(13, "ok", 0), (14, "cut", 1)]
    last = frames[13]
    assert corner_error(last.motion, shift(2)) < 0.05
    assert last.flag_size == 8 and last.flags[5:8, 11:14].all() and not last.flags[:, :8].any()
    assert abs(last.background.y - view(26))[:, :-4].max() <= 3 and (last.background.u == 128).all()
    assert [sprite.frames for sprite in sprites] == [range(14), range(14, 17)]
    assert firmware.finish() == [] and firmware.push(shots()[0][:60]) == []


def test_pushed_frames_give_the_sprites_of_a_whole_clip():
    pushed = []
    firmware = Firmware("live", pushed.append)
    for picture in shots():
        firmware.push(picture)
    firmware.finish()
    for ours, theirs in zip(pushed, make_sprites(np.array(shots()), "live"), strict=True):
        assert np.array_equal(ours.rgba, theirs.rgba) and np.array_equal(ours.to_sprite, theirs.to_sprite)


@pytest.mark.parametrize("chroma", [(HEIGHT // 2, WIDTH // 2), (HEIGHT, WIDTH // 2), (HEIGHT, WIDTH)])
def test_a_sprite_holds_the_scene_where_its_matrices_say(chroma):
    (sprite,) = make_sprites((view(3 * t).astype(int), np.full(chroma, 90), np.full(chroma, 170)) for t in range(4))
    left, top = sprite.to_sprite[0][:2, 2].astype(int)
    assert abs(sprite.yuv.y[top:, left:][:HEIGHT, : WIDTH + 9] - view(0, size=(WIDTH + 9, HEIGHT))).max() <= 1
    assert (sprite.yuv.u[top, left], sprite.yuv.v[top, left], *sprite.brightness) == (90, 170, 1, 1, 1, 1)


def test_a_file_gives_what_the_command_writes(tmp_path):
    assert main(["sprite", "builtin:96x64", "--set", "stride=8", "--no-report", "-o", str(tmp_path)]) == 0
    sprite = make_sprites("builtin:96x64", stride=8)[0]
    assert np.array_equal(sprite.rgba, np.array(Image.open(tmp_path / "sprite-000.png")))


LUMA = view(0).astype(int)


@pytest.mark.parametrize(
    ("picture", "said"),
    [
        (LUMA / 2, "whole numbers"),
        (np.zeros((HEIGHT, WIDTH, 3), np.uint8), "2-D array"),
        (None, "2-D array"),
        ([[1, 2], [3]], "2-D array"),
        (LUMA * 4, "from 0 to 255"),
        ((LUMA, LUMA[:7], LUMA[:7]), "is not 4:2:0"),
        (LUMA[:100], "first one's size"),
    ],
)
def test_a_bad_frame_is_refused_and_costs_nothing(picture, said):
    firmware = Firmware()
    firmware.push(LUMA)
    with pytest.raises(InputError, match=said):
        firmware.push(picture)
    assert [each.frame for each in firmware.push(LUMA)] == [0, 1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: Firmware(3),
        lambda: Firmware(refine=1),
        lambda: Firmware("live", []),
        lambda: make_sprites(7),
        lambda: make_sprites([]),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call()


def test_the_manuals_program_runs():
    (program,) = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/live.md").read_text(), re.DOTALL)
    exec(program, names := {})
    assert corner_error(names["known"].motion, shift(3)) < 0.05
