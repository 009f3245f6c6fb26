"""A changed blender, with no multiplier: a mean moves by a power of two, where ours moves by 1/count."""

from dataclasses import replace

import numpy as np

from refmodel.api import Plugin, Result, Setting, stock_block

STOCK = stock_block("blender")


def model(config, job, previous):
    # A cell's fields may have fewer fraction bits than the pixel, so all are brought to the pixel's scale.
    fields = STOCK.ports(config).outputs[0].fields
    unused = np.array([config.cell_frac - field.format.frac for field in fields]) * [1, 1, 1, 0, 1, 1, 1, 0, 0]
    pixel, flagged, cell = np.split(job.inputs["pixels"], [3, 4], axis=-1)
    sprite, candidate, provisional = np.split(cell << unused, [4, 8], axis=-1)  # a slot is Y, U, V and a count
    count, candidate_count = sprite[..., 3:], candidate[..., 3:]

    def mixed(slot):
        joined = np.minimum(slot[..., 3:] + 1, job.registers["count_limit"])
        shift = sum((joined >> n > 0).astype(int) for n in range(1, config.max_shift + 1))  # log2, rounded down
        mean = slot[..., :3] + ((pixel - slot[..., :3] + (1 << shift >> 1)) >> shift)
        return np.concatenate([mean, joined], axis=-1)

    threshold = job.registers["threshold"] << (config.pixel_bits - 8 + config.cell_frac)
    to_sprite, to_candidate = abs(pixel - sprite[..., :3])[..., :1], abs(pixel - candidate[..., :3])[..., :1]
    like_sprite = (to_sprite < threshold) & ((candidate_count == 0) | (to_sprite <= to_candidate))
    like_candidate = (candidate_count > 0) & (to_candidate < threshold)
    empty, rival = np.zeros_like(sprite), mixed(candidate)
    fresh = mixed(empty)
    rules = [  # the first that holds gives the sprite, the candidate and `provisional`, as in our blender
        ((count == 0) | (provisional > flagged), fresh, empty, flagged),
        (flagged > provisional, sprite, candidate, provisional),
        (like_sprite, mixed(sprite), candidate, provisional),
        (like_candidate & (rival[..., 3:] > count), rival, empty, provisional),
        (like_candidate, sprite, rival, provisional),
        (provisional == 1, fresh, empty, flagged),
        (True, sprite, fresh, provisional),
    ]
    cells = np.select([rule[0] for rule in rules], [np.concatenate(rule[1:], axis=-1) for rule in rules])
    return Result({"cells": cells >> unused})


PLUGIN = Plugin(
    blocks=[replace(STOCK, model=model)],
    settings=[Setting("max_shift", 6, range(11), "a mean moves by at least 1/2^max_shift of the way to a pixel")],
)
