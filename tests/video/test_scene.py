import hashlib

import numpy as np
import pytest
from PIL import Image

from refmodel.video.scene import scene_clip
from tests.video.files import assert_frames, raw_bytes

SIZES = [(64, 48), (352, 240)]


def aligned(luma, matrix):
    """`luma` at matrix·(x, y), through Pillow, whose pixel centres sit on halves."""
    half = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
    matrix = half @ matrix @ np.linalg.inv(half)
    picture = Image.fromarray(luma.astype(np.float32))
    data = (matrix / matrix[2, 2]).flat[:8]
    return np.array(picture.transform(picture.size, Image.Transform.PERSPECTIVE, data, Image.Resampling.BICUBIC))


@pytest.mark.parametrize(
    ("size", "bits", "digest"),
    [((64, 48), 8, "2b66fb33dd362fa6"), ((64, 48), 12, "764ea226aeccb00f"), ((352, 240), 8, "6967acd556336b47")],
)
def test_the_pixels_are_frozen_since_stored_vectors_come_from_them(size, bits, digest):
    frames = list(scene_clip(*size, bits=bits).frames())
    assert hashlib.sha256(raw_bytes(frames, bits)).hexdigest()[:16] == digest


@pytest.mark.parametrize("size", SIZES)
def test_the_true_motion_aligns_backgrounds_best(size):
    clip = scene_clip(*size).part(slice(20, 22))
    (first, second), to_world = (frame.y for frame in clip.backgrounds()), clip.to_world()

    def error(dx, dy):
        nudge = np.array([[1, 0, dx], [0, 1, dy], [0, 0, 1]])
        return (aligned(first, nudge @ np.linalg.inv(to_world[0]) @ to_world[1]) - second)[8:-8, 8:-8].std()

    assert error(0, 0) < 3
    assert error(0, 0) < min(error(0.1, 0), error(-0.1, 0), error(0, 0.1), error(0, -0.1))


def test_the_small_scene_moves_one_to_three_pixels_a_frame():
    to_world = scene_clip(64, 48, 50).to_world()
    centres = np.linalg.inv(to_world[1:]) @ to_world[:-1] @ [31.5, 23.5, 1]
    steps = np.hypot(*(centres[:, :2] / centres[:, 2:] - [31.5, 23.5]).T)
    assert steps.min() >= 1 and steps.max() <= 3


def test_the_camera_zooms_with_perspective():
    to_world = scene_clip().to_world()
    assert to_world[0, 2, 0] * 352 > 0.1 > -0.1 > to_world[-1, 2, 0] * 352
    assert np.ptp(to_world[:, 1, 1]) > 0.1


@pytest.mark.parametrize("size", SIZES)
def test_frames_are_background_and_noise_outside_the_masks(size):
    clip = scene_clip(*size).part(slice(40, 43))
    for frame, clean, mask in zip(clip.frames(), clip.backgrounds(), clip.masks(), strict=True):
        difference = frame.y.astype(int) - clean.y
        assert 0.02 < mask.mean() < 0.2
        assert abs(difference[~mask]).max() <= 5 and 0.5 < difference[~mask].std() < 1.2
        assert difference[mask].std() > 20
        assert all(np.diff(band.astype(int)).std() > 3 for band in np.array_split(clean.y, 6))


@pytest.mark.parametrize("size", [(1, 1), (19, 19), (200, 9), (9, 200)])
def test_any_size_and_range_of_frames(size):
    whole = list(scene_clip(*size, frames=5).frames())
    assert_frames(scene_clip(*size).part(slice(2, 5)), whole[2:])
    assert all(plane.min() >= 12 and plane.max() <= 240 for frame in whole for plane in frame)
