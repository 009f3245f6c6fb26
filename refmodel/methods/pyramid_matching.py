"""Coarse-to-fine point matching by phase-only correlation, after Numa, Aoki and Kondo."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from refmodel.arrays import Array, Floats, Ints
from refmodel.methods.correlation import correlate, highest, measure_shifts, phase_spectra

LEVELS = 3
BLOCK = 32
SPACING = 16  # between points, in frames up to CIF
ALIGNMENTS = 1


@dataclass(frozen=True)
class Matches:
    """A grid of points in a frame, where each lies in the reference, and its correlation peak."""

    columns: Ints
    rows: Ints
    points: Ints
    targets: Floats
    heights: Floats


def blocks_at(picture: Array, centres: Ints, side: int) -> Array:
    """Squares around `centres`, which are held inside the picture; its edges repeat."""
    x, y = np.clip(centres, 0, np.array(picture.shape[::-1]) - 1).T
    blocks: Array = sliding_window_view(np.pad(picture, side // 2, "edge"), (side, side))[y, x]
    return blocks


def _pyramid(picture: Array) -> list[Array]:
    levels = [picture.astype(np.float32)]
    for _ in range(LEVELS - 1):
        height, width = (side // 2 for side in levels[-1].shape)
        levels.append(levels[-1][: 2 * height, : 2 * width].reshape(height, 2, width, 2).mean((1, 3)))
    return levels


def match_grid(frame: Array, reference: Array) -> Matches:
    height, width = frame.shape
    spacing = SPACING * max(1, round(np.sqrt(width * height / (352 * 288))))
    columns, rows = (np.arange((side - 1) % spacing // 2, side, spacing) for side in (width, height))
    points = np.stack(np.meshgrid(columns, rows), -1).reshape(-1, 2)
    offsets = np.zeros_like(points)
    for level, (here, there) in reversed(list(enumerate(zip(_pyramid(frame), _pyramid(reference), strict=True)))):
        last = np.array(here.shape[::-1]) - 1
        centres = np.minimum(points >> level, last)
        guesses = np.clip(centres + 2 * offsets, 0, last)
        spectra = (
            phase_spectra(blocks_at(here, centres, BLOCK)),
            phase_spectra(blocks_at(there, guesses, BLOCK)),
        )
        offsets = np.clip(guesses + highest(correlate(*spectra)), 0, last) - centres
    nearest = points + offsets
    shifts, heights = measure_shifts(blocks_at(frame, points, BLOCK), blocks_at(reference, nearest, BLOCK), ALIGNMENTS)
    return Matches(columns, rows, points, nearest + shifts, heights)
