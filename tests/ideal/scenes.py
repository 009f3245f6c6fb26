"""Pictures given by a formula, so that their value is known between the pixels too."""

import numpy as np

from refmodel.fixed.homography import Homography

SIZE = (96, 72)
TILT = np.array([[1.01, -0.012, 1.3], [0.015, 0.995, -0.8], [6e-5, -4e-5, 1]])


def mapped(matrix, x, y):
    u, v, depth = np.tensordot(matrix, np.array([x, y, np.ones(np.shape(x))]), 1)
    return u / depth, v / depth


def waves(x, y):
    rng = np.random.default_rng(1)
    return 128 + sum(11 * np.sin(a * x + b * y + 9 * c) for a, b, c in rng.uniform(-0.9, 0.9, (10, 3)))


def picture(to_world=None):
    y, x = np.indices(SIZE[::-1])
    return waves(x, y) if to_world is None else waves(*mapped(to_world, x, y))


def pixels(values):
    return np.ascontiguousarray(np.round(values), np.uint16)


def motion(matrix):
    return Homography.from_floats(np.array(matrix, float))


def corner_distance(first, second):
    x, y = np.array([[0, 0, 1, 1], [0, 1, 0, 1]]) * (np.array(SIZE)[:, None] - 1)
    return np.hypot(*np.subtract(mapped(first, x, y), mapped(second, x, y))).max()
