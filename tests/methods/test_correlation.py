import numpy as np
import pytest

from refmodel.methods.correlation import measure_shifts
from refmodel.methods.homography import fit_homography, project
from refmodel.methods.peak_weighting import fit_matches, weight_map
from refmodel.methods.pyramid_matching import Matches, match_grid
from tests.methods.pictures import crossing, samples, shifted, texture

TILTED = np.array([[1.01, 0.004, -6.3], [-0.003, 0.99, 2.2], [2e-5, -3e-5, 1]])


def errors_on_known_shifts(side, alignments):
    rng, scene = np.random.default_rng(side), texture(255, 3)
    shifts, places = rng.uniform(-1, 1, (100, 2)), rng.integers(0, 255 - side, (100, 2))
    first = [scene[y : y + side, x : x + side] for x, y in places]
    second = [shifted(scene, *d)[y : y + side, x : x + side] for d, (x, y) in zip(shifts, places, strict=True)]
    return measure_shifts(samples(np.array(first)), samples(np.array(second)), alignments)[0] - shifts


@pytest.mark.parametrize(("side", "alignments", "limit"), [(101, 0, 0.01), (32, 1, 0.01), (12, 3, 0.05), (11, 3, 0.05)])
def test_known_shifts_are_found_without_bias(side, alignments, limit):
    errors = errors_on_known_shifts(side, alignments)
    rms = np.sqrt((errors**2).sum(1).mean())
    print(f"{side} x {side}, {alignments} alignments: RMS error {rms:.4f} pixel")
    assert rms <= limit
    assert abs(errors.mean(0)).max() < limit / 5


def test_small_blocks_need_their_windows_aligned():
    rms = np.sqrt((errors_on_known_shifts(11, 0) ** 2).sum(1).mean())
    print(f"11 x 11, 0 alignments: RMS error {rms:.4f} pixel")
    assert rms > 0.05


@pytest.mark.parametrize("side", [31, 32])
def test_peak_height_tells_same_from_unrelated_and_flat(side):
    one, other, flat = texture(side, 1), texture(side, 2), np.full((side, side), 77.0)
    stripes = np.tile(one[0], (side, 1))  # most of its spectrum is exactly zero
    shifts, heights = measure_shifts(
        np.array([one, one, flat, stripes]), np.array([2 * one + 9, other, flat, stripes]), 1
    )
    assert np.isfinite(shifts).all()
    assert shifts[0] == pytest.approx([0, 0], abs=1e-4)
    assert heights[0] == pytest.approx(1, abs=1e-4)
    assert heights[1] < 0.5
    assert heights[2] < 0.05


def test_the_pyramid_reaches_past_half_a_block():
    scene = texture(255, 4)
    matches = match_grid(scene[:192, :224], shifted(scene, 21.3, -17.6)[:192, :224])
    inner = ((matches.targets > 32) & (matches.targets < 160) & (matches.points > 32)).all(1)
    assert inner.sum() > 30
    assert np.median(abs(matches.targets - matches.points - (21.3, -17.6))[inner]) < 0.01


def test_the_homography_fit_is_exact_and_refuses_a_line():
    points = np.random.default_rng(0).uniform(0, 300, (20, 2))
    x, y, depth = TILTED @ np.vstack([points.T, np.ones(20)])
    matrix = fit_homography(points, np.stack([x / depth, y / depth], 1))
    assert matrix / matrix[2, 2] == pytest.approx(TILTED)
    line = np.stack([np.arange(9.0)] * 2, 1)
    assert fit_homography(line, line) is None


def grid_matches(matrix, heights=0.9):
    knots = np.arange(0, 128, 16)
    points = np.stack(np.meshgrid(knots, knots), -1).reshape(-1, 2)
    return Matches(knots, knots, points, project(matrix, points), np.full(64, heights))


@pytest.mark.parametrize("camera", [TILTED, np.eye(3)])
def test_the_fit_sets_aside_weak_peaks_and_objects(camera):
    matches = grid_matches(camera)
    matches.targets[[18, 19, 26, 27]] += (4, -5)
    matches.targets[40:48] += 60
    matches.heights[40:48] = 0.3
    matrix = fit_matches(matches)
    assert project(matrix, matches.points) == pytest.approx(project(camera, matches.points), abs=1e-6)
    assert fit_matches(grid_matches(camera, 0.3)) is None


def test_each_rule_gives_its_weight_and_pixels_interpolate():
    frame = samples(texture(128, 5, falloff=0.5))
    frame[:, 64:] = 100
    matches = grid_matches(np.eye(3), 0.8)
    for point, height in ((9, 0.4), (14, 0.4), (30, 0.6)):  # textured; flat; flat but strongly matched elsewhere
        matches.targets[point] += 0.6
        matches.heights[point] = height
    weights = weight_map(np.eye(3), matches, frame, frame, 255)
    assert [weights[64, 32], weights[16, 16], weights[16, 96], weights[48, 96]] == pytest.approx(
        [0.8, 1 / 16, 0.5, 1 / 16]
    )
    assert weights[16, 100] == pytest.approx(0.75 * 0.5 + 0.25 * 0.8)


def test_an_object_gets_little_weight_and_does_not_move_the_fit():
    (before, frame), (_, mask), _ = crossing(2, pan=(1.4, -0.7), size=(240, 192), start=(80, 64), side=56)
    matches = match_grid(frame, before)
    matrix = fit_matches(matches)
    assert project(matrix, matches.points) - matches.points == pytest.approx(np.tile((1.4, -0.7), (180, 1)), abs=0.05)
    weights = weight_map(matrix, matches, frame, before, 255)
    assert np.median(weights[mask]) < 0.15 < 0.8 < np.median(weights[~mask])
