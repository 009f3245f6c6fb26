import numpy as np

from refmodel.fixed.homography import IDENTITY, Homography

FIRST = np.array([[1.1, 0.02, -30], [-0.03, 0.9, 12], [1e-4, -2e-4, 1]])
SECOND = np.array([[0.8, -0.1, 5], [0.2, 1.2, 70], [-3e-4, 1e-5, 1]])


def test_products_and_inverses_are_numpys():
    first, second = Homography.from_floats(FIRST), Homography.from_floats(SECOND)
    expected = FIRST @ np.linalg.inv(SECOND)
    np.testing.assert_allclose((first @ second.inverse()).to_floats(), expected / expected[2, 2], rtol=1e-12)


def test_a_long_chain_neither_drifts_nor_grows():
    step, chain = Homography.from_floats(FIRST), IDENTITY
    for _ in range(3000):
        chain = step.inverse() @ (step @ chain)
    assert chain.distance(IDENTITY, (4096, 4096), frac=30) <= 1
    assert max(chain.entries).bit_length() <= 97


def test_corners_are_floored_and_refused_past_the_horizon():
    assert Homography.upsampling(1, 2).corners((3, 2), frac=1) == [(1, 3), (9, 3), (1, 11), (9, 11)]
    assert Homography((2, 0, -1, 0, 2, 0, 0, 0, 2)).corners((1, 1))[0] == (-1, 0)
    assert Homography((1, 0, 0, 0, 1, 0, -1, 0, 9)).corners((10, 10)) is None
