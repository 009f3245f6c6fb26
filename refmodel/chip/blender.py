"""Blender: Kuo and Chen's counters, which let the value seen most often become the sprite."""

import functools
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.config.cell import CANDIDATE, CANDIDATE_COUNT, COUNT, PROVISIONAL, SPRITE
from refmodel.config.widths import GREY_BITS, Widths
from refmodel.fixed.arithmetic import round_off, saturate_unsigned, wide
from refmodel.jit.kernel import inline, kernel, three_lines

HOLD, RESTART, MIX_SPRITE, TAKE_OVER, MIX_CANDIDATE, NEW_CANDIDATE = range(6)  # the last two write the candidate


class BlenderRegisters(NamedTuple):
    threshold: int
    count_limit: int


@functools.cache
def weight_table(w: Widths) -> Ints:
    """1/count for every count, rounded half up to `weight_frac` fraction bits; zero for a count of zero."""
    counts = range(1, 1 << w.count_bits)
    return np.array([0, *(((2 << w.weight_frac) + count) // (2 * count) for count in counts)], np.int64)


@inline
def running_mean(mean: int, pixel: int, weight: int, unused: int, w: Widths) -> int:
    """Move `mean` by `weight` of the way to `pixel`, and round once, for a field that lacks `unused` low bits.

    The exact mean lies between the two, so only a field that is narrower than the pixel can saturate.
    """
    exact = (mean << w.weight_frac) + (pixel - mean) * weight
    stored = round_off(exact, w.weight_frac + unused, w.blender_rounding)
    return saturate_unsigned(stored, w.cell_bits - unused) << unused


@inline
def decide(
    distances: tuple[int, int], counts: tuple[int, int], flagged: bool, provisional: bool, threshold: int, limit: int
) -> tuple[int, int]:
    """What a pixel does to a cell, and the new count of the value that it joins. Pairs are (sprite, candidate)."""
    (to_sprite, to_candidate), (count, candidate_count) = distances, counts
    action, joined = NEW_CANDIDATE, 1
    if count == 0 or (provisional and not flagged):
        action = RESTART
    elif flagged and not provisional:
        action = HOLD
    elif to_sprite < threshold and (candidate_count == 0 or to_sprite <= to_candidate):
        action, joined = MIX_SPRITE, min(count + 1, limit)
    elif candidate_count != 0 and to_candidate < threshold:
        joined = min(candidate_count + 1, limit)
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
def blend_line(
    cells: Plane, first: int, pixels: Plane, wanted: Bools, regs: BlenderRegisters, weights: Ints, w: Widths
) -> None:
    """Blend pixels[:, n], which is (y, u, v, flagged), into cells[:, first + n] for every wanted n."""
    length, threshold = len(wanted), regs.threshold << (w.cell_bits - GREY_BITS)
    actions, joined, steps = three_lines(length)
    sprite, candidate = cells[SPRITE, first:], cells[CANDIDATE, first:]
    count, candidate_count, provisional = (
        cells[COUNT, first:],
        cells[CANDIDATE_COUNT, first:],
        cells[PROVISIONAL, first:],
    )
    for n in range(length):  # luma decides
        luma, counts = wide(pixels[0, n]), (wide(count[n]), wide(candidate_count[n]))
        distances = abs(luma - sprite[n]), abs(luma - candidate[n])
        action, joined[n] = decide(
            distances, counts, pixels[3, n] != 0, provisional[n] != 0, threshold, regs.count_limit
        )
        actions[n] = action if wanted[n] else HOLD
    for n in range(length):
        steps[n] = weights[np.uint32(joined[n])]  # a count of one takes the pixel whole
    for n in range(length):
        count[n], candidate_count[n] = route(actions[n], wide(count[n]), wide(candidate_count[n]), wide(joined[n]))
        flagged, was = pixels[3, n], provisional[n]
        provisional[n] = flagged if actions[n] == RESTART else was
    for channel in range(len(pixels) - 1):  # and chroma follows; a constant bound would be unrolled, and compile slowly
        sprite, candidate = cells[SPRITE + channel, first:], cells[CANDIDATE + channel, first:]
        in_sprite = w.cell_frac - w.chroma_frac if channel else 0  # the low bits that each does not store
        in_candidate = max(in_sprite, w.cell_frac - w.candidate_frac)
        for n in range(length):
            old, rival, pixel = wide(sprite[n]), wide(candidate[n]), wide(pixels[channel, n])
            unused = in_candidate if actions[n] >= MIX_CANDIDATE else in_sprite
            mean = running_mean(old if actions[n] == MIX_SPRITE else rival, pixel, steps[n], unused, w)
            sprite[n], candidate[n] = route(actions[n], old, rival, mean)


@kernel
def blend_all(cells: Plane, pixels: Plane, regs: BlenderRegisters, weights: Ints, w: Widths) -> None:
    """Blend pixels[:, n] into cells[:, n] for every n."""
    blend_line(cells, 0, pixels, np.ones(cells.shape[1], np.bool_), regs, weights, w)
