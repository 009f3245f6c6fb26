"""What Numa, Aoki and Kondo make of correlation peaks: a homography, and a blend weight for each pixel."""

import numpy as np

from refmodel.arrays import Array, Floats
from refmodel.methods.homography import fit_homography, project
from refmodel.methods.pyramid_matching import Matches, blocks_at

MIN_HEIGHT = 0.3
MAX_REFITS = 20
CLOSE = 0.5  # pixels from the fit; also the least tolerance while fitting, as a still camera has none
FLAT_HEIGHT = 0.5
FLAT_SIDE = 16
FLAT_SPREAD = 1 / 16  # of full scale
FLAT_WEIGHT = 1 / 2
OBJECT_WEIGHT = 1 / 16


def fit_errors(matrix: Floats, matches: Matches) -> Floats:
    errors: Floats = np.linalg.norm(project(matrix, matches.points) - matches.targets, axis=1)
    return errors


def fit_matches(matches: Matches) -> Floats | None:
    """The map from frame to reference; None if too few points correlate."""
    usable, heights = matches.heights > MIN_HEIGHT, matches.heights
    tolerance = np.maximum(np.linalg.norm(matches.targets - matches.points, axis=1) / 2, CLOSE)
    kept, matrix = usable, None
    for _ in range(MAX_REFITS):
        if not kept.any():
            break
        strong = kept & (heights >= heights[kept].mean() - heights[kept].std())
        if (refitted := fit_homography(matches.points[strong], matches.targets[strong])) is None:
            break
        matrix, before = refitted, kept
        kept = usable & (fit_errors(matrix, matches) <= tolerance)
        if np.array_equal(kept, before):
            break
    return matrix


def weight_map(matrix: Floats, matches: Matches, frame: Array, reference: Array, full_scale: int) -> Floats:
    """Each pixel's weight, interpolated bilinearly between those of the points."""
    spreads = [
        blocks_at(picture, centres, FLAT_SIDE).std((1, 2))
        for picture, centres in (
            (frame, matches.points),
            (reference, np.rint(matches.targets).astype(np.int64)),
        )
    ]
    flat = (np.maximum(*spreads) <= FLAT_SPREAD * full_scale) & (matches.heights <= FLAT_HEIGHT)
    weights = np.where(flat, FLAT_WEIGHT, OBJECT_WEIGHT)
    # A featureless block fits by chance with no peak at all, and a cell needs some weight to be seen.
    weights = np.where(fit_errors(matrix, matches) <= CLOSE, np.maximum(matches.heights, OBJECT_WEIGHT), weights)
    down, across = (
        np.array([np.interp(np.arange(side), knots, unit) for unit in np.eye(len(knots))])
        for side, knots in zip(frame.shape, (matches.rows, matches.columns), strict=True)
    )
    pixels: Floats = down.T @ weights.reshape(len(down), len(across)) @ across
    return pixels
