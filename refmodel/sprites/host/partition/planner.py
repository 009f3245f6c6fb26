"""The host's part: shots, their partition into sprites, and where each sprite's first frame goes."""

from collections.abc import Container, Iterable, Iterator

import numpy as np

from refmodel.arrays import Floats
from refmodel.config.settings import Config
from refmodel.fixed.homography import Homography, Size
from refmodel.sprites.brightness import opening_factor
from refmodel.sprites.constants import LEAST_ZOOM
from refmodel.sprites.host.partition.area import measure_range
from refmodel.sprites.host.partition.parts import Part, limits_for, plan_sprites
from refmodel.sprites.result import Plan, Step

ZOOM_FRAC = 8  # the host quantises its magnification, so that the chip's inputs are integers


def _runs(steps: Iterable[Step], breaks: Container[int]) -> Iterator[tuple[list[Homography], list[int]]]:
    """For the frames between two cuts or breaks, each one's map to the first, and its step's gain."""
    chain: list[Homography] = []
    gains: list[int] = []
    for number, step in enumerate(steps):
        if (step.status == "cut" or number in breaks) and chain:
            yield chain, gains
            chain, gains = [], []
        chain.append(chain[-1] @ step.motion.inverse() if chain else Homography())
        gains.append(step.gain)
    yield chain, gains


def _on_first_frames_grid(part: Part, to_first: Floats, size: Size, config: Config) -> Part:
    """Where that costs next to nothing. A camera at rest is then never resampled."""
    area, zoom = measure_range(to_first, part.first, part.stop, part.first, limits_for(*size, config), np.inf)
    steady = zoom < LEAST_ZOOM and area <= LEAST_ZOOM**2 * part.area
    return Part(part.first, part.stop, part.first, zoom, area) if steady else part


def _plan(part: Part, chain: list[Homography], gains: list[int], offset: int, size: Size) -> Plan:
    one = 1 << ZOOM_FRAC
    zoom = round(part.zoom * one) if part.zoom >= LEAST_ZOOM else one
    from_first = Homography((zoom, 0, 0, 0, zoom, 0, 0, 0, one)) @ chain[part.reference].inverse()
    corners = [corner for link in chain[part.first : part.stop] for corner in (from_first @ link).corners(size) or ()]
    across, down = zip(*corners, strict=True)
    to_sprite = Homography.translation(-min(across), -min(down))
    if (part.reference, zoom) != (part.first, one):  # a rounded product would be a hair off the grid
        to_sprite @= from_first @ chain[part.first]
    extent = max(across) - min(across) + 2, max(down) - min(down) + 2
    brightness = opening_factor(gains[part.first + 1 : part.stop])
    return Plan(offset + part.first, offset + part.stop, offset + part.reference, to_sprite, extent, brightness)


def plan(steps: Iterable[Step], size: Size, config: Config, breaks: Container[int] = ()) -> list[Plan]:
    plans: list[Plan] = []
    for chain, gains in _runs(steps, breaks):
        offset = plans[-1].stop if plans else 0
        to_first = np.array([link.to_floats() for link in chain])
        parts = [_on_first_frames_grid(part, to_first, size, config) for part in plan_sprites(to_first, *size, config)]
        plans += [_plan(part, chain, gains, offset, size) for part in parts]
    return plans
