"""The blender's arithmetic on whole fxpmath arrays, to time the model against."""

import numpy as np
from fxpmath import Fxp

from refmodel.config.cell import CANDIDATE, CANDIDATE_COUNT, COUNT, PROVISIONAL, SPRITE


def blend_with_fxpmath(cells, pixels, config):
    """The new cells[field, n] for pixels[(y, u, v, flagged), n], as raw words."""
    bits, frac = config.pixel_bits + config.cell_frac, config.cell_frac

    def values(raw):
        return Fxp(raw, False, bits, frac, raw=True)

    cells, flagged = cells.astype(np.int64), pixels[3] != 0
    luma, bound = values(pixels[0].astype(np.int64)), config.threshold << (config.pixel_bits - 8)
    signed_luma = Fxp(luma, True, bits + 1, frac)
    to_sprite, to_candidate = (abs(signed_luma - values(cells[slot]))() for slot in (SPRITE, CANDIDATE))
    count, rivals, provisional = cells[COUNT], cells[CANDIDATE_COUNT], cells[PROVISIONAL] != 0

    compared = (count > 0) & (flagged == provisional)
    joins_sprite = compared & (to_sprite < bound) & ((rivals == 0) | (to_sprite <= to_candidate))
    joins_candidate = compared & ~joins_sprite & (rivals > 0) & (to_candidate < bound)
    missed = compared & ~joins_sprite & ~joins_candidate
    restarts = (count == 0) | (provisional & (~flagged | missed))
    joined = np.minimum(np.select([joins_sprite, joins_candidate], [count, rivals], 0) + 1, config.count_limit)
    weight = Fxp(1 / joined, False, config.weight_frac + 1, config.weight_frac, rounding="nearest_posinf")

    slot = []
    for channel in range(3):
        mean = values(np.where(joins_sprite, cells[SPRITE + channel], cells[CANDIDATE + channel]))
        gap = Fxp(pixels[channel].astype(np.int64), True, bits + 1, frac, raw=True) - mean
        slot.append(Fxp((mean + gap * weight)(), False, bits, frac, rounding="nearest_posinf").val)
    slot = np.array([*slot, joined], np.int64)

    promoted = restarts | (joins_candidate & (joined > count))
    sprite = np.where(promoted | joins_sprite, slot, cells[:CANDIDATE])
    candidate = np.select([promoted, joins_candidate | missed], [0, slot], cells[CANDIDATE:PROVISIONAL])
    return np.vstack([sprite, candidate, np.where(restarts, flagged, provisional)])
