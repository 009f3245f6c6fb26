"""Blender: Kuo and Chen's counters, which let the value seen most often become the sprite.

The steps are numbered as in docs/blocks/blender.md.
"""

import functools
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.config.cell import CANDIDATE, CANDIDATE_COUNT, COUNT, PROVISIONAL, SPRITE
from refmodel.config.widths import GREY_BITS, Widths
from refmodel.fixed.arithmetic import round_off, saturate_unsigned, wide
from refmodel.jit.kernel import inline, kernel

HOLD, RESTART, MIX_SPRITE, TAKE_OVER, MIX_CANDIDATE, NEW_CANDIDATE = range(6)  # the last two write the candidate
CHANNELS = FLAGGED = 3  # a pixel is Y, U and V, and then its flag


class BlenderRegisters(NamedTuple):
    threshold: int
    count_limit: int


@functools.cache
def weight_table(w: Widths) -> Ints:
    """1/count for every count, rounded half up to `weight_frac` fraction bits; zero for a count of zero."""
    counts = range(1, 1 << w.count_bits)
    return np.array([0, *(((2 << w.weight_frac) + count) // (2 * count) for count in counts)], np.int64)


@inline
def decide(
    luma: int,
    lumas: tuple[int, int],
    counts: tuple[int, int],
    flags: tuple[bool, bool],
    regs: BlenderRegisters,
    w: Widths,
) -> tuple[int, int]:
    """Steps 1, 2 and 4: what a pixel does to a cell, and the new count of the value that it joins."""
    (sprite, candidate), (count, candidate_count), (flagged, provisional) = lumas, counts, flags
    bound = regs.threshold << (w.cell_bits - GREY_BITS)
    to_sprite, to_candidate = abs(luma - sprite), abs(luma - candidate)
    action, joined = NEW_CANDIDATE, 1
    if count == 0 or (provisional and not flagged):
        action = RESTART
    elif flagged and not provisional:
        action = HOLD
    elif to_sprite < bound and (candidate_count == 0 or to_sprite <= to_candidate):
        joined = min(count + 1, regs.count_limit)
        action = MIX_SPRITE
    elif candidate_count != 0 and to_candidate < bound:
        joined = min(candidate_count + 1, regs.count_limit)
        action = TAKE_OVER if joined > count else MIX_CANDIDATE
    elif provisional:  # all that it holds may be a passing object, so the latest guess is the best
        action = RESTART
    return action, joined


@inline
def route(action: int, sprite: int, candidate: int, new: int) -> tuple[int, int]:
    """One field of the sprite and of the candidate, after an action has produced a new value for it."""
    if (action == RESTART) | (action == TAKE_OVER):
        sprite, candidate = new, 0
    elif action == MIX_SPRITE:
        sprite = new
    elif action != HOLD:
        candidate = new
    return sprite, candidate


@inline
def running_mean(
    action: int, weight: int, channel: int, pixel: int, sprite: int, candidate: int, w: Widths
) -> tuple[int, int]:
    """Steps 3 and 5: Y, U or V of the sprite and of the candidate, once one has moved `weight` of the way to the pixel.

    The exact mean lies between the two, so only a field that is narrower than the pixel can saturate.
    """
    mean = sprite if action == MIX_SPRITE else candidate
    step = (pixel - mean) * weight
    exact = (mean << w.weight_frac) + step
    in_sprite = w.cell_frac - w.chroma_frac if channel else 0  # the low bits that each does not store
    in_candidate = max(in_sprite, w.cell_frac - w.candidate_frac)
    unused = in_candidate if action >= MIX_CANDIDATE else in_sprite
    stored = saturate_unsigned(round_off(exact, w.weight_frac + unused, w.blender_rounding), w.cell_bits - unused)
    return route(action, sprite, candidate, stored << unused)


@kernel
def blend_all(cells: Plane, pixels: Plane, regs: BlenderRegisters, weights: Ints, w: Widths) -> None:
    """Blend pixels[:, n], which is (y, u, v, flagged), into cells[:, n] for every n."""
    for n in range(cells.shape[1]):
        cell, pixel = cells[:, n], pixels[:, n]
        lumas = wide(cell[SPRITE]), wide(cell[CANDIDATE])
        counts = wide(cell[COUNT]), wide(cell[CANDIDATE_COUNT])
        action, joined = decide(wide(pixel[0]), lumas, counts, (pixel[FLAGGED] != 0, cell[PROVISIONAL] != 0), regs, w)
        weight = weights[joined]  # a count of one takes the pixel whole
        for channel in range(CHANNELS):  # luma has decided, and chroma follows
            sprite, candidate = wide(cell[SPRITE + channel]), wide(cell[CANDIDATE + channel])
            sprite, candidate = running_mean(action, weight, channel, wide(pixel[channel]), sprite, candidate, w)
            cell[SPRITE + channel], cell[CANDIDATE + channel] = sprite, candidate
        cell[COUNT], cell[CANDIDATE_COUNT] = route(action, counts[0], counts[1], joined)
        if action == RESTART:
            cell[PROVISIONAL] = pixel[FLAGGED]
