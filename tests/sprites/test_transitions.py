import numpy as np
import pytest

from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.host.transitions import with_transitions
from refmodel.sprites.result import Step
from refmodel.sprites.tracking.thumbnails import likeness, thumbnail
from tests.sprites.footage import HEIGHT, WIDTH, clip_of, passes, statuses, steps_of, view, with_object

Y, X = np.mgrid[:HEIGHT, :WIDTH]
SHAPES = {
    "dissolve": lambda share: share,
    "wipe": lambda share: share * WIDTH > X,
    "iris": lambda share: np.hypot(X - 80, Y - 60) < 101 * share,
}
UNFLAGGED = np.zeros((15, 20), bool)


def transition(shape, start, length, count, speeds=(0, 0)):
    for t in range(count):
        share = SHAPES[shape](np.clip((t - start) / length, 0, 1))
        yield view(300 + speeds[0] * t) * (1 - share) + view(300 + speeds[1] * t, seed=1) * share


@pytest.mark.parametrize(
    ("shape", "length", "speeds"),
    [
        ("dissolve", 5, (0, 0)),
        ("dissolve", 12, (2, -1)),
        ("dissolve", 40, (1, 1)),
        ("wipe", 8, (-3, 0)),
        ("iris", 20, (0, 1)),
    ],
)
def test_a_transition_is_one_cut_after_lost_frames(shape, length, speeds):
    steps = steps_of(transition(shape, 8, length, length + 20, speeds))
    (cut,) = (t for t, step in enumerate(steps) if step.status == "cut")
    lost = [t for t, step in enumerate(steps) if step.status == "lost"]
    assert lost == list(range(lost[0], cut))
    assert 8 < lost[0] < cut <= 8 + length


@pytest.mark.parametrize(("shape", "refine"), [("dissolve", 0), ("dissolve", 1), ("wipe", 0)])
def test_neither_sprite_holds_any_of_the_other_shot(shape, refine):
    _, sprites, backgrounds = passes(clip_of(transition(shape, 6, 24, 42)), refine=refine)
    assert len(sprites) == 2
    for background, seed in ((backgrounds[0], 0), (backgrounds[-1], 1)):
        assert abs(background - view(300, seed=seed))[6:-6, 6:-6].mean() < 0.6


def relabelled(pictures, flags=UNFLAGGED):
    """The statuses, if the tracker had seen a fixed camera throughout."""
    step = Step("ok", IDENTITY, flags, np.zeros((0, 4), np.int64))
    tracked = ((step, picture.astype(np.uint16)) for picture in pictures)
    return statuses(with_transitions(tracked, (WIDTH, HEIGHT), 1)).split()


def test_a_view_that_only_wears_away_is_one_shot():
    """As water does: half of it is new in every frame, and the rest changes slowly."""
    lasting, pictures = view(0) - 128, []
    for t in range(40):
        lasting = 0.95 * lasting + 0.31 * (view(13 * t, 13 * t, seed=1) - 128)
        pictures.append(128 + 0.5 * (lasting + view(13 * t, 13 * t, seed=2) - 128))
    assert likeness(small(pictures[0]), small(pictures[-1]), IDENTITY, (UNFLAGGED, UNFLAGGED), 1) < 10
    assert relabelled(pictures) == ["ok"] * 40


def test_a_view_that_has_long_been_wearing_away_is_one_shot():
    """Its noise dies down, until the middle of a span resembles both of its ends, as in a dissolve."""
    rng, pictures = np.random.default_rng(0), []
    lasting = rng.normal(0, 25, (HEIGHT, WIDTH))
    for t in range(150):
        lasting = 0.95 * lasting + 0.31 * rng.normal(0, 25, lasting.shape)
        pictures.append(np.clip(128 + lasting + rng.normal(0, 25, lasting.shape) * max(1 - t / 120, 0), 0, 255))
    assert relabelled(pictures) == ["ok"] * 150


def test_a_slow_dissolve_is_found_late_in_a_shot():
    assert relabelled(transition("dissolve", 50, 40, 110)).count("cut") == 1


def test_the_published_methods_have_no_test_for_dissolves():
    assert "lost" not in statuses(steps_of(transition("dissolve", 4, 24, 34), guards=False))


def test_a_sudden_change_is_a_cut_although_no_frame_resembles_both_sides():
    assert relabelled([view(0)] * 6 + [view(200), view(0, seed=1)])[6] == "cut"


def test_a_few_unflagged_blocks_do_not_end_a_shot():
    flags = ~UNFLAGGED
    flags[:8, :8] = False
    assert relabelled([view(0)] * 5 + [with_object(view(0), 0, 0, 64, 64)] * 5, flags) == ["ok"] * 10


def test_a_pan_that_leaves_its_first_view_behind_is_one_shot():
    assert set(statuses(steps_of(view(12 * t) for t in range(40))).split()) == {"ok"}


def small(picture):
    return thumbnail(picture.astype(np.uint16))


def test_likeness_is_twice_the_covariance_over_the_variances():
    first, second = view(0), view(0) // 2
    assert likeness(small(first), small(first), IDENTITY, (UNFLAGGED, UNFLAGGED), 1) == 100
    assert likeness(small(first), small(second), IDENTITY, (UNFLAGGED, UNFLAGGED), 1) == pytest.approx(80, abs=2)
    assert abs(likeness(small(first), small(view(0, seed=1)), IDENTITY, (UNFLAGGED, UNFLAGGED), 1)) < 10


def test_likeness_leaves_out_what_either_view_flags():
    first, second, flags = small(view(0)), small(with_object(view(0), 0, 0, 96, HEIGHT)), UNFLAGGED.copy()
    flags[:, :12] = True
    assert likeness(first, second, IDENTITY, (UNFLAGGED, UNFLAGGED), 1) < 50
    assert likeness(first, second, IDENTITY, (flags, UNFLAGGED), 1) == 100
    assert likeness(first, second, IDENTITY, (UNFLAGGED, flags), 1) == 100
    flags[:, :18] = True
    assert likeness(first, second, IDENTITY, (flags, UNFLAGGED), 1) is None


@pytest.mark.parametrize(("move", "expected"), [(80, 100), (112, None)])
def test_likeness_needs_a_third_of_the_view_in_common(move, expected):
    to_first = Homography.translation(move, 0)
    assert likeness(small(view(0)), small(view(move)), to_first, (UNFLAGGED, UNFLAGGED), 1) == expected
