"""Composer: M·(I − Δ), the first-order inverse of an update, scaled back to a last entry of one."""

import numpy as np

from refmodel.arrays import Floats

LEAST_SCALE, MOST_SCALE = 0.5, 2.0


def compose(params: Floats, update: Floats) -> tuple[Floats, bool]:
    """The new parameters, or the old ones and "diverged"."""
    matrix, inverse = np.append(params, 1.0).reshape(3, 3), np.eye(3) - np.append(update, 0.0).reshape(3, 3)
    *entries, last = (matrix[:, :, None] * inverse).sum(axis=1).ravel()  # BLAS rounds differently by machine
    if not LEAST_SCALE <= last < MOST_SCALE:
        return params, True
    return np.array(entries) / last, False
