"""Each frame's motion as MPEG-4 sends it: four corner trajectories in half pixels."""

import csv
from typing import IO

import numpy as np

from refmodel.arrays import Floats, Ints
from refmodel.methods.homography import project

MAX_TRAJECTORY = 16383  # half pixels
MAX_SPRITE_SIDE = 8191
_BATCH = 100  # frames whose grids are held at once
_GRID = np.stack(np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 1, 9)), -1).reshape(-1, 2)
_UNIT_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


def half_pixel_corners(to_sprite: Floats, width: int, height: int) -> Ints:
    """The sprite positions of (0, 0), (width, 0), (0, height) and (width, height), in half pixels."""
    return np.floor(2 * project(to_sprite, _UNIT_CORNERS * (width, height)) + 0.5).astype(np.int64)


def trajectories(corners: Ints, width: int, height: int) -> Ints:
    """du and dv: each corner's displacement, less what the corners before it predict."""
    a, b, c, d = np.moveaxis(corners - 2 * _UNIT_CORNERS * (width, height), -2, 0)
    return np.stack([a, b - a, c - a, d - b - c + a], -2)


def rounded_matrices(to_sprite: Floats, width: int, height: int) -> Floats:
    """The matrices that a decoder rebuilds from the half-pixel corners."""
    a, b, c, d = np.moveaxis(half_pixel_corners(to_sprite, width, height) / 2, -2, 0)

    def cross(p: Floats, q: Floats) -> Floats:
        return p[..., :1] * q[..., 1:] - p[..., 1:] * q[..., :1]

    skew, area = a - b - c + d, cross(b - d, c - d)
    g, h = cross(skew, c - d) / area, cross(b - d, skew) / area
    columns = [np.concatenate(pair, -1) for pair in ((b - a + g * b, g), (c - a + h * c, h), (a, np.ones_like(g)))]
    return np.stack([columns[0] / width, columns[1] / height, columns[2]], -1)


def rounding_errors(to_sprite: Floats, width: int, height: int) -> Floats:
    """How far rounding moves each of a 9 x 9 grid of points over each frame, in sprite pixels."""
    grid = _GRID * (width - 1, height - 1)
    moved = project(rounded_matrices(to_sprite, width, height), grid) - project(to_sprite, grid)
    return np.sqrt(moved[..., 0] ** 2 + moved[..., 1] ** 2)


class WarpingTable:
    """warping-points.csv, with a row for each frame. Sizes are (width, height)."""

    def __init__(self, file: IO[str], frame_size: tuple[int, int]) -> None:
        self._table, self._frame_size = csv.writer(file, lineterminator="\n"), frame_size
        self._frames, self._outside, self._squares, self._worst = 0, 0, 0.0, 0.0
        names = [f"d{axis}{corner}" for corner in range(4) for axis in "uv"]
        self._table.writerow(["frame", "sprite", *names, "error_rms", "error_max", "fits_mpeg4"])

    def add(self, first_frame: int, sprite: int, to_sprite: Floats, sprite_size: tuple[int, int]) -> None:
        """The rows of one sprite's frames."""
        for start in range(0, len(to_sprite), _BATCH):
            self._add_batch(first_frame + start, sprite, to_sprite[start : start + _BATCH], sprite_size)

    def _add_batch(self, first_frame: int, sprite: int, to_sprite: Floats, sprite_size: tuple[int, int]) -> None:
        size = self._frame_size
        codes = trajectories(half_pixel_corners(to_sprite, *size), *size).reshape(-1, 8)
        errors = rounding_errors(to_sprite, *size)
        squares, worst = (errors**2).mean(1), errors.max(1)
        legal = (abs(codes).max(1) <= MAX_TRAJECTORY) & (max(sprite_size) <= MAX_SPRITE_SIDE)
        self._table.writerows(
            [first_frame + t, sprite, *codes[t], f"{squares[t] ** 0.5:.4f}", f"{worst[t]:.4f}", int(legal[t])]
            for t in range(len(codes))
        )
        self._frames, self._outside = self._frames + len(codes), self._outside + int((~legal).sum())
        self._squares, self._worst = self._squares + float(squares.sum()), max(self._worst, float(worst.max()))

    def figures(self) -> dict[str, float]:
        """For a summary."""
        return {
            "error_rms": round((self._squares / self._frames) ** 0.5, 4),
            "error_max": round(self._worst, 4),
            "frames_outside_mpeg4": self._outside,
        }
