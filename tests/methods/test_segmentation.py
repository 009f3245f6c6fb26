import numpy as np
import pytest

from refmodel.methods.block_vectors import block_corners, full_search
from refmodel.methods.pan_tilt_zoom import fit_camera
from refmodel.methods.segmentation import majority, segment_frames
from tests.methods.pictures import crossing


@pytest.mark.parametrize("levels", [2, 4096])
def test_block_vectors_match_a_plain_search(levels):
    current, reference = np.random.default_rng(levels).integers(0, levels, (2, 37, 53), np.uint16)
    grid = block_corners(37, 53)
    assert grid[-1, -1].tolist() == [37, 21]
    for (x, y), vector in zip(grid.reshape(-1, 2), full_search(current, reference, grid).reshape(-1, 2), strict=True):
        block = current[y : y + 16, x : x + 16].astype(int)
        *_, dy, dx = min(
            (abs(block - reference[v : v + 16, u : u + 16]).sum(), abs(u - x) + abs(v - y), v - y, u - x)
            for v in range(max(y - 16, 0), min(y + 16, 21) + 1)
            for u in range(max(x - 16, 0), min(x + 16, 37) + 1)
        )
        assert vector.tolist() == [dx, dy]


def test_flat_blocks_stay_still():
    flat = np.full((48, 48), 9, np.uint16)
    assert not full_search(flat, flat, block_corners(48, 48)).any()


def test_the_camera_fit_ignores_a_third_of_the_blocks():
    p = [0.9875, -0.003, 2.4, -0.7, -2e-5, 1e-5]
    points = block_corners(288, 352).reshape(-1, 2) - (176.0, 144.0)
    x, y = points.T
    targets = (
        np.stack([p[0] * x + p[1] * y + p[2], -p[1] * x + p[0] * y + p[3]], 1) / (p[4] * x + p[5] * y + 1)[:, None]
    )
    targets[np.random.default_rng(0).random(len(x)) < 1 / 3] += (-6, 4)
    assert fit_camera(points, targets) == pytest.approx(p, rel=1e-6)


def test_majority_changes_all_blocks_at_once_and_leaves_ties():
    before = np.array([[1, 1, 1, 0, 0, 0], [1, 0, 1, 0, 1, 0], [1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 0, 1]], bool)
    after = np.array([[1, 1, 0, 1, 0, 0], [1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0]], bool)
    assert np.array_equal(majority(before), after)
    half = np.array([[1, 1, 1], [1, 1, 0], [0, 0, 0]], bool)
    assert majority(half)[1, 1]
    assert not majority(~half)[1, 1]


def test_a_slow_pan_needs_a_distant_reference():
    frames, masks, _ = crossing(12, pan=(0.45, 0), size=(240, 192), start=(64, 64), speed=(0, 2), side=64)
    found = list(segment_frames(frames))
    assert [f.distance for f in found] == [4] * 6 + [-4] * 6
    assert found[0].camera[2:4] == pytest.approx([-1.8, 0], abs=0.25)
    assert found[0].foreground[5:7, 4:8].all()
    touched = (masks[0] | masks[4]).reshape(12, 16, 15, 16).any((1, 3))
    assert touched[found[0].foreground].all()
    assert next(segment_frames(frames, distance=1)).tiny_share > 0.8


def test_a_camera_past_the_search_is_noticed():
    assert next(segment_frames(crossing(2, pan=(17, 0))[0])).outrun
    assert not next(segment_frames(crossing(2, pan=(12, 0))[0])).outrun


def test_a_single_frame_has_no_foreground():
    (only,) = segment_frames(crossing(1)[0])
    assert only.distance == 0
    assert not only.foreground.any()
