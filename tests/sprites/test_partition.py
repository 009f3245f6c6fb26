from itertools import combinations, pairwise

import numpy as np
import pytest

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.sprites.host.partition.fast import scaling_points, translation_points
from refmodel.sprites.host.partition.parts import Part, plan_sprites
from tests.methods.pictures import camera

CORNERS = np.array([[-0.5, 351.5, -0.5, 351.5], [-0.5, -0.5, 239.5, 239.5], [1, 1, 1, 1]])


def plan(to_first, **settings):
    parts = plan_sprites(to_first, 352, 240, Config(**settings))
    assert [part.first for part in parts] == [0, *(part.stop for part in parts[:-1])]
    assert parts[-1].stop == len(to_first)
    assert all(part.first <= part.reference < part.stop for part in parts)
    return parts


def farin_cost(to_first, first, stop, reference, magnify=True):
    warps = np.linalg.inv(to_first[reference]) @ to_first[first:stop]
    x, y, depth = np.moveaxis(warps @ CORNERS, 1, 0)
    if depth.min() <= 0:
        return np.inf
    least_scale = (np.linalg.det(warps)[:, None] / depth**3).min()
    return np.ptp(x / depth) * np.ptp(y / depth) / (least_scale if magnify else 1)


def slide(offsets):
    return np.array([[[1, 0, x], [0, 1, 0], [0, 0, 1.0]] for x in offsets])


@pytest.mark.parametrize("magnify", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_no_split_of_a_short_shot_is_cheaper(seed, magnify):
    steps = np.random.default_rng(seed).normal(size=(3, 9)).cumsum(1)
    to_first = camera(np.arange(9) * 14 + 6 * steps[0], 1.15 ** steps[1], 2 * steps[2])
    cost = {
        (a, b): min(farin_cost(to_first, a, b, r, magnify) for r in range(a, b)) for a, b in combinations(range(10), 2)
    }
    splits = (cuts for count in range(9) for cuts in combinations(range(1, 9), count))
    least = min(sum(cost[piece] for piece in pairwise((0, *cuts, 9))) for cuts in splits)
    parts = plan(to_first, magnify=magnify)
    assert len(parts) > 1
    assert sum(part.area for part in parts) == pytest.approx(least)
    for part in parts:
        assert part.area == pytest.approx(farin_cost(to_first, part.first, part.stop, part.reference, magnify))


@pytest.mark.parametrize("partition", ["optimal", "fast", "single"])
@pytest.mark.parametrize("count", [1, 2, 700])
def test_a_still_camera_needs_one_frame_of_area(partition, count):
    assert plan(slide(np.zeros(count)), partition=partition) == [Part(0, count, 0, 1.0, 352 * 240)]


def test_magnifying_keeps_the_closest_view_at_full_resolution():
    zoom_in = camera(0, np.linspace(1, 1.25, 10))
    (sharp,), (small,) = plan(zoom_in), plan(zoom_in, magnify=False)
    assert sharp.area == pytest.approx(352 * 240 * 1.25**2)
    assert sharp.zoom * (1 + 0.25 * sharp.reference / 9) == pytest.approx(1.25)
    assert small == Part(0, 10, 0, 1.0, 352 * 240)


def test_the_scale_of_a_matrix_does_not_matter():
    to_first = camera(np.arange(60) * 6.1 + np.sin(np.arange(60)))
    scaled = to_first * 2.0 ** np.random.default_rng(0).integers(-20, 20, (60, 1, 1))
    assert plan(scaled) == plan(to_first)


@pytest.mark.parametrize("degrees_a_frame", [1.2, 25])
def test_a_camera_that_turns_for_ever_gets_small_sprites(degrees_a_frame):
    parts = plan(camera(np.arange(3000) * degrees_a_frame))
    assert max(part.area for part in parts) < 5 * 352 * 240


def test_bounded_candidates_cost_little_on_a_long_shot():
    long, short = (sum(part.area for part in plan(camera(np.linspace(0, 150, n)))) for n in (3000, 300))
    assert long == pytest.approx(short, rel=0.02)


def test_sprites_stay_within_the_configured_limits():
    to_first = slide(np.arange(2000) * 20)
    assert max(part.area / 240 for part in plan(to_first)) <= 0.9 * 16383
    assert max(part.area / 240 for part in plan(to_first, coord_bits=10, max_side=512)) <= 0.9 * 1023
    assert max(part.area for part in plan(to_first, max_sprite_area=1)) <= 900_000


@pytest.mark.parametrize(
    "wild", [np.diag([50, 50, 1]), np.diag([0.02, 1, 1]), np.zeros((3, 3)), np.full((3, 3), np.nan)]
)
def test_a_wild_frame_gets_a_sprite_to_itself(wild):
    to_first = np.array([np.eye(3), np.eye(3), wild, np.eye(3)])
    assert [(part.first, part.area) for part in plan(to_first, magnify=False)] == [(t, 352 * 240) for t in (0, 2, 3)]


def test_one_sprite_takes_the_middle_view_or_says_why_not():
    assert plan(camera(np.linspace(0, 60, 21)), partition="single")[0].reference == 10
    with pytest.raises(InputError, match=r"too far for one sprite.*partition=optimal"):
        plan(camera(np.linspace(0, 140, 21)), partition="single")


def test_feasible_points_are_where_new_ground_begins():
    there_and_back = np.array([0, 5, 10, 5, 0, -5, -10, -5, 0, 5, 10, 15, 20, 19.9, 25])
    assert translation_points(there_and_back) == [5, 11]
    assert translation_points(0.2 * np.sin(np.arange(50.0))) == []


def test_the_second_pass_evens_out_a_zoom():
    scale = 10 ** (np.arange(91) / 90)  # a first pass at 2 breaks at 28, 56 and 84, which leaves a stub
    assert scaling_points(scale) == pytest.approx([30, 60], abs=2)
    assert scaling_points(1 / scale) == pytest.approx([30, 60], abs=2)


def test_the_fast_reference_is_the_middle_view_not_the_middle_frame():
    offsets = [0, 40, 80, 120, 160, 161, 162, 163, 164, 165, 166]
    assert plan(slide(offsets), partition="fast") == [Part(0, 11, 2, 1.0, (352 + 166) * 240)]


def test_of_several_passes_through_the_middle_the_cheapest_is_the_reference():
    pans, zooms = [-4, 0, 4, 4, 0.1, -4], [1.2, 1.2, 1.1, 1, 1, 1]
    assert plan(camera(pans, zooms), partition="fast", magnify=False)[0].reference == 4


def test_the_fast_partition_splits_only_at_feasible_points():
    to_first = camera(np.concatenate([np.arange(0, 40, 2), np.arange(39, -50, -2)]))
    fast, optimal = plan(to_first, partition="fast"), plan(to_first)
    assert [part.first for part in fast] == [0, 40]
    assert 1 <= sum(part.area for part in fast) / sum(part.area for part in optimal) < 1.15
    with pytest.raises(InputError, match="partition=optimal"):
        plan(camera(np.arange(100) * 2), partition="fast")
