import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refmodel.chip.datapath import ChipDatapath
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.fixed.homography import Homography
from refmodel.source_frame import SourceFrame
from refmodel.sprites.building.cell_memory import CellMemory
from refmodel.sprites.passes import Tracked, first_pass, second_pass, third_pass
from refmodel.sprites.psnr import psnr
from refmodel.sprites.result import Plan
from refmodel.sprites.spool import Spool
from refmodel.video.clip import Frame
from refmodel.video.memory import MemoryClip
from refmodel.video.scene import scene_clip
from refmodel.video.tags import CENTRE
from tests.sprites.footage import HEIGHT, WIDTH, clip_of, corner_error, passes, shift, view, with_object, world

CHIP = ChipDatapath(Config())


@pytest.mark.parametrize("floating", [False, True])
def test_the_scene_is_rebuilt_without_its_boats(floating):
    clip = scene_clip(176, 120, 40)
    _, sprites, backgrounds = passes(clip, floating)
    for sprite in sprites:
        found, true = np.array([m.to_floats() for m in sprite.to_sprite]), clip.to_world()[sprite.plan.first :]
        pairs = ((np.linalg.solve(m[t - 1], m[t]) for m in (found, true)) for t in range(1, len(found)))
        assert np.median([corner_error(*pair, (176, 120)) for pair in pairs]) < 0.1
    wrong = [abs(ours - clean.y) > 25 for ours, clean in zip(backgrounds, clip.backgrounds(), strict=True)]
    assert np.mean(wrong) < np.mean(list(clip.masks())) / 4


def test_an_object_in_view_from_the_first_frame_leaves_no_ghost():
    _, _, backgrounds = passes(clip_of(with_object(view(0), 10 + 5 * t, 40, 30, 30) for t in range(20)))
    assert abs(backgrounds[0] - view(0)).max() <= 2


def test_registering_to_the_sprite_mends_a_wrong_step():
    tracked = first_pass(clip_of(view(3 * t) for t in range(5)), CHIP)
    steps = Spool(step._replace(motion=Homography.translation(-1, 1)) for step in tracked.steps)
    (sprite,) = second_pass(Tracked(tracked.clip, steps, tracked.plans), CHIP)
    assert corner_error((sprite.to_sprite[0].inverse() @ sprite.to_sprite[4]).to_floats(), shift(12)) < 0.05


def test_a_sprite_borrows_what_its_neighbour_saw_behind_an_object():
    clip = clip_of(with_object(view(0), 10 + 5 * t, 40, 30, 30) for t in range(20))
    plans = [Plan(*span, span[0], Homography(), (WIDTH, HEIGHT)) for span in ((0, 2), (2, 20))]
    sprites = second_pass(Tracked(clip, first_pass(clip, CHIP).steps, plans), CHIP)
    assert abs(next(third_pass(clip, CHIP, sprites)).background.y - view(0)).max() <= 2


def test_a_sprite_lends_nothing_from_outside_its_memory():
    clip = clip_of(view(40 * t) for t in range(4))
    plans = [Plan(first, first + 2, first, Homography(), (WIDTH + 40, HEIGHT)) for first in (0, 2)]
    for sprite in second_pass(Tracked(clip, first_pass(clip, CHIP).steps, plans), CHIP):
        assert sprite.planes[0][sprite.seen].min() >= 9 << Config.cell_frac


def test_the_cell_memory_grows_with_its_contents_but_never_wildly():
    memory = CellMemory(CHIP, (WIDTH, HEIGHT), (WIDTH, HEIGHT))
    memory.cells[0, *memory.from_plan.corners((1, 1))[0][::-1]] = 77
    assert memory.make_room(Homography.translation(-60, -30))
    assert memory.cells[0, *memory.from_plan.corners((1, 1))[0][::-1]] == 77
    shape = memory.cells.shape
    assert not memory.make_room(Homography((900, 0, 0, 0, 900, 0, 0, 0, 1)))
    assert not memory.make_room(Homography((1, 0, 0, 0, 1, 0, -1, 0, 50)))
    assert memory.cells.shape == shape


def test_chroma_is_sited_in_the_middle_of_its_pixels():
    ramp = np.array([[0, 16, 32]] * 2, np.uint16)
    planes = SourceFrame(np.zeros((4, 5), np.uint16), ramp, ramp[:, ::-1].copy(), (1, 1), CENTRE).planes
    assert planes[1:, 0].tolist() == [[0, 4, 12, 20, 28], [32, 28, 20, 12, 4]]


def test_psnr_leaves_out_what_it_is_told_to():
    first, second = np.zeros((2, 2), np.uint16), np.array([[1, 1], [1, 200]], np.uint16)
    assert psnr(first, second, 8, second > 1) == pytest.approx(20 * np.log10(255))
    assert psnr(first, second, 8, second > 0) is None


def test_a_frame_too_small_for_a_block_is_refused():
    with pytest.raises(InputError, match=r"23x40, too small .* at least 24"):
        passes(clip_of([np.zeros((40, 23))]))


SETTINGS = {
    "start": st.sampled_from(["fit", "vote", "inherit"]),
    "guards": st.booleans(),
    "refine": st.sampled_from([0, 0, 1]),
    "stride": st.sampled_from([1, 1, 4]),
    "max_residual": st.sampled_from([0, 0, 3]),
    "live": st.booleans(),
    "brightness": st.booleans(),
    "min_points": st.sampled_from([8, 32]),
    "border": st.sampled_from([1, 8]),
    "trim": st.sampled_from([0, 6, 63]),
    "param_frac": st.sampled_from([8, 20, 24]),
    "phase_bits": st.sampled_from([1, 10]),
    "solver_bits": st.sampled_from([14, 31]),
    "cell_frac": st.sampled_from([0, 8]),
}


@settings(max_examples=60)
@given(
    st.integers(24, 90),
    st.integers(24, 70),
    st.lists(st.sampled_from(["near", "near", "near", "far", "noise", "flat", "extreme"]), min_size=1, max_size=7),
    st.sampled_from([(0, 0), (1, 0), (1, 1)]),
    st.fixed_dictionaries(SETTINGS),
)
def test_any_small_video_gives_a_sprite_and_an_invertible_matrix_for_each_frame(width, height, kinds, chroma, keys):
    rng, frames, keys["live"] = np.random.default_rng(width), [], keys["live"] and not keys["refine"]
    for t, kind in enumerate(kinds):
        left = int(rng.integers(0, 60)) if kind == "far" else t
        luma = {
            "noise": rng.integers(0, 256, (height, width)),
            "flat": np.full((height, width), t),
            "extreme": 255 * rng.integers(0, 2, (height, width)),
        }.get(kind, world()[:height, left : left + width])
        u, v = rng.integers(0, 256, (2, -(-height >> chroma[1]), -(-width >> chroma[0])))
        frames.append(Frame(*(plane.astype(np.uint16) for plane in (luma, u, v))))
    _, sprites, backgrounds = passes(MemoryClip.of(frames, chroma_shift=chroma), **keys)
    matrices = [matrix.to_floats() for sprite in sprites for matrix in sprite.to_sprite]
    assert len(matrices) == len(backgrounds) == len(kinds)
    assert all(np.linalg.det(matrix) > 0 for matrix in matrices)
    assert all(background.shape == (height, width) and background.max() <= 255 for background in backgrounds)
