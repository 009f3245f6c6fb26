"""The camera's motion is the one that covers the view, whatever the matches say."""

from itertools import pairwise

import numpy as np
import pytest

from refmodel.chip.datapath import ChipDatapath
from refmodel.config.settings import Config
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.tracking.anchor import Anchor, Candidate, Watch
from refmodel.sprites.tracking.coverage import Coverage, Prediction, contest
from refmodel.sprites.tracking.gating import no_flags
from refmodel.sprites.tracking.points import choose_points, leaders
from refmodel.sprites.tracking.rivals import Rivalry
from tests.sprites.footage import between_pixels, clip_of, middle_moves, passes, steps_of, view, with_object, world

CHIP = ChipDatapath(Config())
SIZE = WIDTH, HEIGHT = 256, 192


def soft(left, top=0.0):
    """A faint scene, in which only a few patches pass the selector's variance floor."""
    patches = 0.09 + 0.3 * np.clip((world(5, 320, 14) - 150) / 12, 0, 1)
    return 110 + between_pixels((world(3, 320, 3) - 128) * patches, left, top, SIZE)


def captioned(picture):
    strokes = np.random.default_rng(1).choice([16, 235], (18, 100)).repeat(2, 0).repeat(2, 1)
    picture[146:182, 28:228], picture[10:26, 10:130] = strokes, strokes[:16, :120]
    return picture


def worst_error(motions, move):
    return abs(middle_moves(motions, SIZE) + move).max()


@pytest.mark.parametrize(("move", "drift"), [((6, 0), 4), ((-3, 2), 12), ((0, 0), 5), ((1, 0), 0)])
def test_a_busy_object_over_a_third_of_a_soft_view_is_not_the_camera(move, drift):
    pictures = [with_object(soft(move[0] * t, move[1] * t), 20 + drift * t, 20, 110, 150) for t in range(7)]
    assert worst_error([step.motion for step in steps_of(pictures, guards=False)[1:]], move) > 0.5
    assert worst_error([step.motion for step in steps_of(pictures)[1:]], move) < 0.1


@pytest.mark.parametrize(("move", "floating"), [((2, 0), False), ((0, -1), False), ((0.7, 0), False), ((2, 1), True)])
def test_a_caption_holds_neither_pass_still(move, floating):
    clip = clip_of(captioned(soft(move[0] * t, move[1] * t)) for t in range(11))
    tracked, (sprite,), _ = passes(clip, floating)
    assert worst_error([step.motion for step in tracked.steps][1:], move) < 0.15
    assert worst_error([later.inverse() @ earlier for earlier, later in pairwise(sprite.to_sprite)], move) < 0.15


def test_a_large_frame_is_registered_without_its_caption_too():
    clip = clip_of(captioned(soft(2 * t)).repeat(3, 0).repeat(3, 1)[:, :760] for t in range(4))
    tracked, (sprite,), _ = passes(clip)
    assert all(step.reusable for step in list(tracked.steps)[1:])
    assert abs(middle_moves([sprite.to_sprite[0].inverse() @ sprite.to_sprite[3]], (760, 576)) - (18, 0)).max() < 0.3


def smooth(picture):
    return CHIP.smooth(picture.round().astype(np.uint16))


def covered(before, after, holder, challenger):
    before, after = smooth(before), smooth(after)
    rest = Prediction.at_rest(before)
    held, challenged = (
        rest if motion == IDENTITY else Prediction(*CHIP.compensate(before, motion)) for motion in (holder, challenger)
    )
    return contest(after, rest, held, challenged, CHIP.grey)


def test_the_prediction_of_rest_is_what_the_renderer_gives():
    picture = smooth(view(0, size=(75, 51)))
    assert all(map(np.array_equal, Prediction.at_rest(picture), CHIP.compensate(picture, IDENTITY)))


@pytest.mark.parametrize("columns", [5, 16])
def test_each_motion_covers_its_own_blocks(columns):
    before, after = (with_object(view(0), x, 0, 8 * columns, 120) for x in (8, 10))
    found = covered(before, after, IDENTITY, Homography.translation(-2, 0))
    assert found.in_view == 19 * 15
    assert (found.holder, found.challenger) == pytest.approx(((19 - columns) * 15, columns * 15), abs=15)


def test_a_flat_area_goes_with_what_surrounds_it():
    scene = view(0, size=(170, 120))
    scene[16:104, 24:144] = 128
    found = covered(scene[:, :160], scene[:, 2:162], IDENTITY, Homography.translation(2, 0))
    assert found.challenger > 0.95 * found.in_view


def test_rest_keeps_the_blocks_that_a_motion_leaves_in_place():
    """A shear follows the lowest quarter of the view, and leaves the stripes above it as they are."""
    before = np.repeat(view(0)[:, :1], 160, 1)
    before[90:] = view(0)[90:]
    after = np.vstack((before[:90], view(2)[90:]))
    found = covered(before, after, IDENTITY, Homography.translation(2, 0))
    assert found.holder > 2 * found.challenger > 0


def test_what_is_burnt_in_counts_for_neither_of_two_motions():
    before, after = (with_object(view(2 * t), 0, 0, 160, 64) for t in range(2))
    found = covered(before, after, Homography((4, 0, 1, 0, 4, 0, 0, 0, 4)), Homography.translation(2, 0))
    assert found.holder == 0 < found.challenger


def rivalry(last=None, watch=Watch(), overwhelming=False):  # noqa: B008
    picture = smooth(view(0))
    anchor = Anchor(picture, choose_points(CHIP, picture), no_flags(picture), motion=last, watch=watch)
    found = anchor.search(CHIP, picture).near(IDENTITY)
    return Rivalry(CHIP, anchor, picture, found if overwhelming else found._replace(survivors=found.searched // 2))


def moving(across):
    return Candidate(Homography.translation(across, 0), None, np.zeros((0, 4), np.int64), None)


@pytest.mark.parametrize(
    ("last", "overwhelming", "blocks", "winner"),
    [
        (None, False, (700, 701), 2),
        (1, False, (700, 790), 1),  # the head start is 100 blocks
        (2, False, (790, 700), 2),
        (1, False, (700, 810), 2),
        (2, True, (600, 890), None),
        (2, True, (600, 910), 2),
        (None, False, (10, 200), None),
    ],
)
def test_a_rival_must_win_clearly(monkeypatch, last, overwhelming, blocks, winner):
    monkeypatch.setattr(Rivalry, "_motion_of", lambda *_: moving(2))
    monkeypatch.setattr(Rivalry, "_contest", lambda *_: Coverage(*blocks, 1600))
    contests = rivalry(last and Homography.translation(last, 0), overwhelming=overwhelming)
    best = contests._against_rival(moving(1), np.arange(9))
    assert (best and best.motion.entries[2]) == winner


@pytest.mark.parametrize(
    ("wait", "across", "percent", "searched"),
    [(0, 3, 16, False), (0, 3, 17, True), (4, 3, 50, False), (4, 3, 61, True), (4, 2, 17, True), (4, 2, 16, False)],
)
def test_a_pause_between_searches_ends_when_something_changes(wait, across, percent, searched):
    contests = rivalry(Homography.translation(3, 0), Watch(percent=30, pause=4, wait=wait))
    assert contests._worth_searching(moving(across), percent) == searched


def test_noise_is_searched_for_rivals_ever_more_seldom(monkeypatch):
    searches, noise = [], np.random.default_rng(0).normal(0, 8, (24, 120, 160))
    monkeypatch.setattr(Rivalry, "_motion_of", lambda *_: searches.append(True))
    steps_of(view(t) + noise[t] for t in range(24))
    assert len(searches) == 4  # at frames 1, 4, 9 and 18


def test_a_fixed_camera_stays_exactly_fixed_behind_traffic():
    noise = np.random.default_rng(0).normal(0, 2, (2, 120, 160))
    steps = steps_of([with_object(view(0), 10 + 3 * t, 20, 60, 90) + noise[t] for t in range(2)])
    assert steps[1].motion == IDENTITY


def test_a_stray_vote_spans_nothing():
    before = np.full((120, 160), 128.0)
    before[50:54, 10:14] = before[50:54, 146:150] = 30
    assert covered(before, np.roll(before, -2, 1), IDENTITY, Homography.translation(2, 0)).challenger < 8


def test_a_rival_that_loses_has_its_points_dropped():
    step = steps_of([with_object(view(2 * t), 8 + 4 * t, 0, 56, 120) for t in range(2)])[1]
    assert step.reusable
    assert not ((step.points[:, 0] > 16) & (step.points[:, 0] < 52)).any()


def test_what_is_burnt_in_is_not_searched_for_a_rival(monkeypatch):
    def rows(contests, blocks):
        best = contests._anchor.points[leaders(contests._anchor.points)]
        return best[np.isin(best[:, 2], blocks), 1]

    searched = []
    monkeypatch.setattr(Rivalry, "_motion_of", lambda contests, blocks: searched.append(rows(contests, blocks)))
    steps_of([with_object(view(12 * t), 0, 0, 160, 40) for t in range(2)])
    assert searched[0].min() >= 40 - 4  # a point within half a window of the caption's edge sees both


@pytest.mark.parametrize(("noise", "reused"), [(0, True), (16, False)])
def test_the_second_pass_reuses_only_points_that_fit_well(noise, reused):
    pictures = np.random.default_rng(0).normal([view(0), view(2)], noise)
    assert steps_of(pictures)[1].reusable == reused


def test_the_choice_does_not_flip_while_an_object_covers_half_the_view():
    rng, pictures = np.random.default_rng(0), [view(2 * t, size=(352, 240)) for t in range(9)]
    pictures = [rng.normal(with_object(each, 10 + 3 * t, 0, 168, 240), 3) for t, each in enumerate(pictures)]
    moves = middle_moves([step.motion for step in steps_of(pictures)[1:]], (352, 240))[:, 0].round()
    assert {*moves} in ({-2}, {3})
