"""The core alone: its delay, key frames, limits and residual, and that one pass gives what two give."""

import numpy as np
import pytest

from refmodel.analysis.replay import RecordingChip
from refmodel.analysis.runs import ChipRun
from refmodel.chip.datapath import ChipDatapath
from refmodel.config.files import load_config
from refmodel.errors import InputError
from refmodel.sprites.building import builder
from refmodel.sprites.core import Core
from refmodel.sprites.parts import parts_for, tracking_method
from refmodel.sprites.passes import datapath_for, first_pass, followed, second_pass
from refmodel.sprites.tracking.tracker import Tracker
from refmodel.sprites.writer import write_sprites
from refmodel.video.clip import Bars
from refmodel.video.readers import open_clip
from tests.sprites.footage import (
    HEIGHT,
    WIDTH,
    between_pixels,
    clip_of,
    corner_error,
    passes,
    shift,
    view,
    with_object,
    world,
)

BLACK = np.zeros((HEIGHT, WIDTH))
LIVE = {"live": True, "stride": 4}


def eventful():
    """A pan, a blank frame, unrelated pictures, another shot, and a blank end."""
    unrelated = [view(170 * t, 300, seed=2) for t in range(3)]
    return [
        BLACK,
        *(view(3 * t) for t in range(6)),
        BLACK,
        view(21),
        *unrelated,
        *(view(t, seed=1) for t in range(7)),
        BLACK,
    ]


@pytest.mark.parametrize("prompt", [False, True])
def test_every_frame_is_answered_in_order_at_most_four_frames_late(prompt):
    datapath = datapath_for(load_config())
    tracker, answered, delays = Tracker(datapath, tracking_method(datapath.config), prompt=prompt), [], []
    for number, frame in enumerate(clip_of(eventful()).frames()):
        answered += [seen.number for seen in tracker.push(frame)]
        delays.append(number + 1 - len(answered))
    assert answered + [seen.number for seen in tracker.flush()] == list(range(len(delays)))
    assert max(delays) == 4
    assert delays[:4] == [0, 0 if prompt else 1, 0, 0]


def in_one_pass(clip, datapath):
    core = Core(datapath, clip, parts_for(datapath))
    return [*filter(None, map(core.build, followed(core.tracker, clip.frames()))), core.last_sprite()]


def same(ours, theirs):
    return [(each.plan[:3], each.to_sprite, each.planes.tobytes()) for each in ours] == [
        (each.plan[:3], each.to_sprite, each.planes.tobytes()) for each in theirs
    ]


@pytest.mark.parametrize(
    "settings", [{}, {"brightness": True, "max_residual": 1}, {"start": "vote"}, {"register": False}]
)
def test_one_pass_two_passes_and_a_replay_give_the_same_bits(settings):
    clip, config = clip_of(eventful()), load_config("live", **settings)
    sprites, recorded = in_one_pass(clip, datapath_for(config)), ChipRun(clip, RecordingChip(config))
    assert len(sprites) > 2
    assert same(sprites, recorded.sprites()) and same(sprites, recorded.replayed(config).sprites())


def test_what_comes_later_changes_no_finished_sprite():
    datapath = datapath_for(load_config("live"))
    early, whole = (in_one_pass(clip_of(eventful()[:count]), datapath) for count in (14, 20))
    assert same(early[:1], whole[:1])


def stitched(pictures, **settings):
    """The numbers of the key frames."""
    keys = []

    class Counting(ChipDatapath):
        def stitch(self, cells, frame, *rest):
            keys.append(next(t for t, picture in enumerate(pictures) if np.array_equal(picture, frame.y)))
            super().stitch(cells, frame, *rest)

    datapath = Counting(load_config(**settings))
    list(second_pass(first_pass(clip_of(pictures), datapath), datapath))
    return keys


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(("speed", "keys"), [(1, [0, 4, 8, 10]), (5, [0, 3, 6, 9, 10]), (14, list(range(11)))])
def test_key_frames_are_a_stride_apart_or_a_twelfth_of_the_view(speed, keys, live):
    assert stitched([view(speed * t) for t in range(11)], stride=4, live=live, partition="optimal")[: len(keys)] == keys


def test_a_lost_frame_is_no_key_frame():
    assert stitched([view(0), view(1), view(2), view(3), BLACK, view(5), view(6), BLACK], **LIVE) == [0, 5, 6]


def test_the_frames_between_share_a_key_frames_correction():
    datapath = datapath_for(load_config("live"))
    tracked = first_pass(clip_of(view(2 * t) for t in range(9)), datapath)
    short = type(tracked.steps[1].motion)((4, 0, -7, 0, 4, 0, 0, 0, 4))  # a quarter of a pixel too little
    steps = [step._replace(motion=short) for step in tracked.steps]
    (sprite,) = second_pass(type(tracked)(tracked.clip, steps, []), datapath)
    found = [(sprite.to_sprite[0].inverse() @ pose).to_floats() for pose in sprite.to_sprite]
    assert max(corner_error(pose, shift(2 * t)) for t, pose in enumerate(found)) < 0.05


@pytest.mark.parametrize("live", [False, True])
def test_a_frame_that_looks_past_both_key_frames_sees_no_empty_cell(live):
    pictures = [view(100 + across, 100 + down) for across, down in ((0, 0), (6, -5), (11, -9), (5, -4), (0, 0))]
    assert np.min(passes(clip_of(pictures), stride=4, live=live)[2]) >= 9


def zoomed(scale):
    """A view of a smooth world, magnified about its middle."""
    x, y = ((np.arange(side) - side / 2) / scale for side in (WIDTH, HEIGHT))
    waves = np.random.default_rng(0).uniform(-0.5, 0.5, (40, 3))
    return 128 + 8 * sum(np.sin(np.add.outer(v * y, u * x) + 12 * phase) for u, v, phase in waves)


@pytest.mark.parametrize(("rate", "starts"), [(1.02, [0, 6, 17]), (1 / 1.06, [0, 12])])
def test_a_sprite_ends_when_the_view_shrinks_to_nine_tenths_or_doubles(rate, starts):
    """After a zoom in, the next starts at ten ninths: 1.02 ** 11 is the first power over 100 / 81."""
    _, sprites, _ = passes(clip_of(zoomed(max(1, rate**-18) * rate**t) for t in range(19)), **LIVE)
    assert [sprite.plan.first for sprite in sprites] == starts


@pytest.mark.parametrize("live", [False, True])
def test_no_sprite_outgrows_the_chips_coordinates(live):
    pictures = [view(12 * t) for t in range(12)]
    _, sprites, backgrounds = passes(clip_of(pictures), live=live, refine=int(not live), coord_bits=8, max_side=160)
    assert len(sprites) > 1 and max(max(sprite.seen.shape) for sprite in sprites) < 256
    assert abs(np.array(backgrounds) - pictures)[:, 4:-4, 4:-4].mean() < 1


@pytest.mark.parametrize(
    ("size", "settings", "key"),
    [
        ((255, 96), {"coord_bits": 8, "max_side": 255}, "coord_bits"),
        ((1200, 900), {"max_sprite_area": 1}, "max_sprite_area"),
    ],
)
def test_a_frame_that_no_sprite_can_hold_is_refused(size, settings, key):
    with pytest.raises(InputError, match=f"too large for {key}"):
        passes(clip_of([np.zeros(size[::-1])]), **settings)


def test_a_view_that_never_changes_still_delivers_sprites(monkeypatch):
    monkeypatch.setattr(builder, "LONGEST", 5)
    assert [sprite.plan[:2] for sprite in passes(clip_of([view(0)] * 12), **LIVE)[1]] == [(0, 5), (5, 10), (10, 12)]


def test_a_new_sprite_starts_with_what_the_last_saw_behind_an_object(monkeypatch):
    monkeypatch.setattr(builder, "LONGEST", 16)
    backgrounds = passes(clip_of(with_object(view(0), 10 + 5 * t, 40, 30, 30) for t in range(17)), **LIVE)[2]
    assert abs(backgrounds[-1] - view(0)).max() <= 2


def parallax():
    speeds, land = 2 + 0.25 * np.sin(np.arange(0, HEIGHT, 8) / 9), world(3, 256, 3)
    strips = [[between_pixels(land, speed * t, 8 * n, (WIDTH, 8)) for n, speed in enumerate(speeds)] for t in range(24)]
    return np.reshape(strips, (-1, HEIGHT, WIDTH))


@pytest.mark.parametrize("settings", [{}, LIVE])
def test_a_limit_on_the_residual_trades_area_for_fit_under_parallax_only(settings):
    frames = parallax()
    (_, one, blurred), (_, several, sharper) = (
        passes(clip_of(frames), max_residual=most, **settings) for most in (0, 6)
    )
    assert len(one) == 1 < len(several) < 8
    assert abs(sharper - frames).mean() < 0.7 * abs(blurred - frames).mean()
    assert len(passes(clip_of(view(2 * t) for t in range(24)), max_residual=6, **settings)[1]) == 1


@pytest.mark.parametrize("settings", [{"refine": 1}, {"partition": "fast"}])
def test_what_needs_the_whole_clip_is_refused(settings):
    with pytest.raises(InputError, match="needs the whole clip"):
        load_config("live", **settings)


def test_a_dead_edge_is_rebuilt_without_its_frame_and_costs_no_psnr(tmp_path):
    pictures = np.array([view(3 * t) // 2 + 90 for t in range(6)])
    pictures[:, :, -8:], pictures[:, :, -9] = 16, pictures[:, :, -9] // 2
    run = write_sprites(clip_of(pictures), datapath_for(load_config("live")), tmp_path)
    written = np.array([frame.y for frame in open_clip(tmp_path / "background.y4m", bars=Bars()).frames()])
    assert (written[:, :, -8:] == 16).all() and abs(written - pictures)[:, :, :-9].max() <= 2
    assert run.summary["background_psnr"] > 55 and not run.summary["warnings"]
