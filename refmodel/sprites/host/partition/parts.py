"""Splits a shot into sprites."""

from dataclasses import dataclass

import numpy as np

from refmodel.arrays import Floats
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.sprites.building.cell_memory import memory_size, most_cells
from refmodel.sprites.constants import CANDIDATES, SPARE
from refmodel.sprites.host.partition.area import Limits, measure_range
from refmodel.sprites.host.partition.optimal import optimal_ranges


@dataclass(frozen=True)
class Part:
    """The frames of one sprite, counted from the start of their shot."""

    first: int
    stop: int
    reference: int
    zoom: float  # sprite pixels for a pixel of the reference frame, at least 1
    area: float  # cells in the bounding box of the magnified frames


def limits_for(width: int, height: int, config: Config) -> Limits:
    """The configuration's limits, which always admit a single frame."""
    (most_side, most_area), (margin, _) = most_cells(config), memory_size((2, 2))
    side = max((1 - SPARE) * most_side - margin, width, height)
    area = max((1 - SPARE) * most_area, width * height)
    return Limits(float(width), float(height), config.magnify, float(area), float(side))


def plan_sprites(to_first: Floats, width: int, height: int, config: Config) -> list[Part]:
    """The sprites of a shot in which `to_first[t]` takes a pixel of frame t to a pixel of frame 0.

    A matrix may have any scale that leaves its determinant positive.
    """
    to_first = np.ascontiguousarray(to_first, np.float64)
    limits = limits_for(width, height, config)
    parts = []
    for first, stop, reference in _SPLITTERS[config.partition](to_first, limits):
        area, zoom = measure_range(to_first, first, stop, reference, limits, np.inf)
        parts.append(Part(first, stop, reference, zoom, area))
    return parts


def _fast_ranges(to_first: Floats, limits: Limits) -> list[tuple[int, int, int]]:
    from refmodel.sprites.host.partition.fast import fast_ranges

    if ranges := fast_ranges(to_first, limits):
        return ranges
    raise InputError(
        "partition = fast finds no split: between two of its feasible points the camera turns or zooms "
        "too far for one sprite. Use --set partition=optimal"
    )


def _single_range(to_first: Floats, limits: Limits) -> list[tuple[int, int, int]]:
    count = len(to_first)
    references = range(0, count, -(-count // CANDIDATES))
    area, reference = min((measure_range(to_first, 0, count, r, limits, np.inf)[0], r) for r in references)
    if area < np.inf:
        return [(0, count, reference)]
    raise InputError(
        f"the camera turns or zooms too far for one sprite: in a shot of {count} frames, every reference "
        "leaves some view near or past 90 degrees, or makes the sprite too large. "
        "Use --set partition=optimal, or fewer --frames"
    )


_SPLITTERS = {"optimal": optimal_ranges, "fast": _fast_ranges, "single": _single_range}
