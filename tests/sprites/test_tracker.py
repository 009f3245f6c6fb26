from itertools import pairwise

import numpy as np
import pytest

from refmodel.chip.datapath import ChipDatapath
from refmodel.config.settings import Config
from refmodel.datapath import Estimate
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.result import Fit
from refmodel.sprites.tracking.points import choose_points
from refmodel.sprites.tracking.search import Search, settle
from tests.sprites.footage import (
    HEIGHT,
    WIDTH,
    corner_error,
    gme_answering,
    shift,
    statuses,
    steps_of,
    view,
    with_object,
    world,
)

CHIP = ChipDatapath(Config())
BLACK = np.zeros((HEIGHT, WIDTH))


def errors(steps, moves, size=(WIDTH, HEIGHT)):
    return [corner_error(step.motion.to_floats(), shift(*move), size) for step, move in zip(steps, moves, strict=True)]


def test_jumps_that_nothing_predicts_are_found_by_the_wide_search():
    places = np.array([(100, 100), (125, 90), (101, 112), (102, 111), (75, 85)])
    assert max(errors(steps_of(view(*place) for place in places)[1:], -np.diff(places, axis=0))) < 0.02


def test_a_large_frame_is_searched_decimated():
    pictures = [world(0, 1300, 6)[50:650, left : left + 1100] for left in (0, 96, 152)]
    assert max(errors(steps_of(pictures)[1:], [(-96, 0), (-56, 0)], (1100, 600))) < 0.1


def test_an_object_over_a_third_of_the_view_is_flagged_and_not_followed():
    steps = steps_of(with_object(view(3 * t), 10 + 4 * t, 15, 72, 90) for t in range(6))
    assert max(errors(steps[1:], [(-3, 0)] * 5)) < 0.05
    assert all(step.flags[3:12, 5:10].all() and not step.flags[:, -4:].any() for step in steps)


def test_a_cut_is_reported_once_and_tracking_resumes():
    steps = steps_of([*(view(2 * t) for t in range(3)), *(view(4 * t, seed=1) for t in range(7))])
    assert statuses(steps) == "ok ok ok cut ok ok ok ok ok ok"
    assert max(errors(steps[4:], [(-4, 0)] * 6)) < 0.02


@pytest.mark.parametrize("blank", [BLACK, BLACK + 128, BLACK + 255])
def test_tracking_reaches_over_a_blank_frame(blank):
    steps = steps_of([view(0), view(2), blank, view(6), view(8)])
    assert statuses(steps) == "ok ok lost ok ok"
    assert max(errors(steps[1:], [(-2, 0), (0, 0), (-4, 0), (-2, 0)])) < 0.02


def test_a_long_blank_is_lost_and_what_follows_is_a_new_shot():
    steps = steps_of([BLACK, view(0), view(1), *[BLACK] * 6, view(3), view(4), BLACK])
    assert statuses(steps) == "lost ok ok lost lost lost lost lost lost cut ok lost"


@pytest.mark.parametrize("lights", [[(1, 0), (1, 0), (0.6, 110), (1, 0)], [(1, 0), (0.7, 0), (0.45, 0), (0.25, 0)]])
def test_a_flash_or_a_fade_is_tracked_through(lights):
    steps = steps_of(view(3 * t) * gain + offset for t, (gain, offset) in enumerate(lights))
    assert statuses(steps) == "ok ok ok ok"
    assert max(errors(steps[1:], [(-3, 0)] * 3)) < 0.1


def test_points_are_inherited_until_the_refresh():
    steps = steps_of(view(2 * t) for t in range(7))
    inherited = [np.array_equal(old.points[:, :3], new.fit.points[:, :3]) for old, new in pairwise(steps)]
    assert inherited == [True, True, True, True, False, True]


@pytest.mark.parametrize("move", [(64, 0), (-101, 7), (0, 67), (-50, 50)])
def test_a_pan_beyond_the_matchers_range_is_found_on_thumbnails(move):
    steps = steps_of(view(210 + move[0] * t, 50 + move[1] * t, size=(352, 240)) for t in range(3))
    assert statuses(steps) == "ok ok ok"
    assert max(errors(steps[1:], [np.negative(move)] * 2, (352, 240))) < 0.05


def test_a_jump_is_found_at_full_size_when_thumbnails_show_nothing():
    fine = np.zeros((200, 240))
    fine[::2] = np.repeat(np.random.default_rng(0).choice([-90, 90], (50, 120)), 2, 0).repeat(2, 1)
    fine[2::4] *= -1  # lines two apart cancel in a thumbnail
    steps = steps_of(128 + fine[top : top + HEIGHT, left : left + WIDTH] for left, top in ((30, 40), (53, 24)))
    assert max(errors(steps[1:], [(-23, 16)])) < 0.05


def test_points_are_selected_afresh_when_few_are_left():
    steps = steps_of((view(5 * t) for t in range(33)), refresh=1000)
    assert min(len(step.points) for step in steps) < 4 * Config.min_points
    assert min(len(step.fit.points) for step in steps[1:]) >= 4 * Config.min_points


@pytest.mark.parametrize(("stray", "kept"), [(WIDTH // 16, True), (WIDTH // 16 + 1, False)])
def test_a_fit_that_strays_far_from_its_start_gives_way_to_the_start(stray, kept):
    picture, answer = CHIP.smooth(view(0).astype(np.uint16)), Homography.translation(stray, 0)
    found = settle(gme_answering(answer), picture, picture, Fit(choose_points(CHIP, picture), IDENTITY))
    assert found.motion == (answer if kept else IDENTITY)


@pytest.mark.parametrize(("zoom", "status"), [(13, "ok"), (14, "cut")])
def test_a_motion_that_no_camera_makes_in_a_frame_is_no_match(monkeypatch, zoom, status):
    """A zoom of 1.4 stretches the width by 63 pixels, which is over half the height."""
    motion = Homography((zoom, 0, 0, 0, zoom, 0, 0, 0, 10))
    monkeypatch.setattr(
        "refmodel.sprites.tracking.anchor.settle", lambda *given: Estimate(motion, True, given[3].points)
    )
    assert steps_of([view(0), view(1)], guards=False)[1].status == status


def search_between(first, second, moving=lambda points: np.zeros(len(points), bool)):
    template, target = (CHIP.smooth(picture.astype(np.uint16)) for picture in (first, second))
    points = choose_points(CHIP, template)
    return Search(CHIP, template, target, points, moving(points))


def test_offsets_on_the_edge_of_their_windows_are_no_matches():
    assert not search_between(view(0), BLACK + 128).near(IDENTITY).usable


def test_flagged_points_count_for_less_in_the_starter():
    first, second = (with_object(view(2 * t), 3 * t, 0, 100, HEIGHT) for t in range(2))
    for moving, expected in ((lambda points: points[:, 0] < 0, 3), (lambda points: points[:, 0] < 100, -2)):
        start = search_between(first, second, moving).near(IDENTITY).fit.start
        assert corner_error(start.to_floats(), shift(expected)) < 1
