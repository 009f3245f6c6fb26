import numpy as np
import pytest

from refmodel.config.settings import Config
from refmodel.golden.blocks.starter import model
from refmodel.golden.streams import Job


def started(matches):
    outputs = model(Config(), Job({}, {"matches": np.array(matches, np.int64).reshape(1, -1, 6)}), None).outputs
    *fit, cut = outputs["fit"][0, 0].tolist()
    return fit, outputs["survivors"][0, :, 0].tolist(), cut


def test_the_example_on_its_page():
    matches = [[0, 0, 0, 0, 1, 1], [48, 0, 12, 0, 1, 1], [0, 0, 40, 0, 1, 1]]
    assert started(matches) == ([14746, 0, 39312, 0, 0, 0], [1, 1, 0], 1)


@pytest.mark.parametrize("seed", range(5))
def test_it_is_ridge_regression_on_the_background_alone(seed):
    rng = np.random.default_rng(seed)
    places, weights = rng.integers(0, 350, (200, 2)), rng.integers(1, 4, 200)
    offsets = np.rint(places @ rng.uniform(-0.12, 0.12, (2, 2)) + rng.uniform(-6, 6, (200, 2)))
    offsets[140:] = 200  # an object that moves as one
    fit, survivors, cut = started(np.column_stack([places, offsets, weights, weights]))

    design = np.column_stack([places, np.ones(200)])[:140]
    weighted = design.T * weights[:140]
    expected = np.linalg.solve(weighted @ design + np.diag([64, 64, 0]) * weights[:140].sum(), weighted @ offsets[:140])
    assert (survivors, cut) == ([1] * 140 + [0] * 60, 0)
    error = np.reshape(fit, (2, 3)) - expected.T * 2**16
    assert abs(error[:, :2]).max() <= 0.5
    assert abs(error[:, 2]).max() <= 350  # the slopes' rounding, taken back from the mean to (0, 0)


def test_the_first_of_equal_groups_wins():
    first, second = [[9, 9, -32, 0, 1, 1]] * 6, [[9, 9, 32, 0, 1, 1]] * 6
    assert started(first + second)[0][2] == -32 << 16
    assert started(second + first)[0][2] == 32 << 16


@pytest.mark.parametrize(("agreeing", "unfound", "cut"), [(0, 0, 1), (5, 0, 1), (6, 0, 0), (6, 34, 0), (6, 35, 1)])
def test_a_cut_is_under_six_survivors_or_under_fifteen_percent(agreeing, unfound, cut):
    assert started([[9, 9, 3, 3, 1, 1]] * agreeing + [[9, 9, 3, 3, 0, 1]] * unfound)[2] == cut
