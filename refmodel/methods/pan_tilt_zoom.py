"""Chen's six-parameter camera model, in coordinates centred on the frame."""

import numpy as np

from refmodel.arrays import Floats
from refmodel.methods.homography import project

BEST_SHARE = 0.35
MAX_REFITS = 50
ROUNDS = 2  # of Gauss-Newton in each fit; the model is all but linear
_UNITS = np.array([1e-2, 1e-2, 1, 1, 1e-4, 1e-4])  # makes each parameter move a far point about a pixel


def as_matrix(p: Floats) -> Floats:
    return np.array([[p[0], p[1], p[2]], [-p[1], p[0], p[3]], [p[4], p[5], 1]])


def model_errors(p: Floats, points: Floats, targets: Floats) -> Floats:
    """The L1 distance from each target to where the model sends its point."""
    errors: Floats = abs(project(as_matrix(p), points) - targets).sum(1)
    return errors


def _refit(p: Floats, points: Floats, targets: Floats) -> Floats:
    x, y = points.T
    one, zero = np.ones_like(x), np.zeros_like(x)
    for _ in range(ROUNDS):
        mapped, depth = project(as_matrix(p), points), p[4] * x + p[5] * y + 1
        u, v = mapped.T
        slopes = np.hstack([[x, y, one, zero, -u * x, -u * y] / depth, [y, -x, zero, one, -v * x, -v * y] / depth])
        p = p + _UNITS * np.linalg.lstsq(slopes.T * _UNITS, (targets - mapped).T.ravel())[0]
    return p


def fit_camera(points: Floats, targets: Floats) -> Floats:
    """p1 to p6: fitted to every point, then to those that fit best, until that set stops changing."""
    p, chosen = np.array([1.0, 0, 0, 0, 0, 0]), np.arange(len(points))
    count = max(round(BEST_SHARE * len(points)), 3)
    for _ in range(MAX_REFITS):
        p = _refit(p, points[chosen], targets[chosen])
        best = np.sort(np.argsort(model_errors(p, points, targets).round(6), kind="stable")[:count])
        if np.array_equal(best, chosen):
            break
        chosen = best
    return p
