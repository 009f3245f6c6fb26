"""The word lengths and design choices that follow from a configuration, in the form that kernels take."""

import functools
from typing import NamedTuple

from refmodel.config.settings import SETTINGS, Config

GREY_BITS = 8  # thresholds, variances and searches work on this many top bits of a value
PARAM_WHOLE_BITS = 6  # a parameter spans ±32
PARAMS = 8
AFFINE_PARAMS = 6  # the first six
SUMS = 44  # the upper triangle of the 8×8 normal matrix, with the right-hand side as a ninth column
WORK_SIDE = 512  # motion is searched on a frame no larger than this
PATCH = 8  # side of a matcher's patch
FLAG_SHIFT = 3  # a flag covers 8×8 pixels of the frame that motion is searched on
BICUBIC, CATMULL_ROM, BILINEAR = range(3)  # the values of `interpolation`
PARALLEL_STRUCTURE, SHARED_STRUCTURE = range(2)  # the values of `structure`; VHDL reserves the bare word


class Widths(NamedTuple):
    """Kernels take these as values, so one compilation serves all but the defaults. A choice is its number."""

    pixel_bits: int
    level_bits: int  # a smoothed pixel
    level_frac: int
    coord_bits: int
    phase_bits: int
    param_bits: int
    param_frac: int
    tap_frac: int
    jacobian_bits: int
    sum_bits: int
    solver_bits: int
    cell_bits: int  # the sprite's luma, which is the widest of a cell's six values
    cell_frac: int
    chroma_frac: int  # at most cell_frac, as is the next
    candidate_frac: int
    count_bits: int
    weight_frac: int
    max_points: int
    free_params: int  # the others are zero
    interpolation: int
    lowpass_rounding: int
    decimator_rounding: int
    warper_rounding: int
    sampler_rounding: int
    accumulator_rounding: int
    solver_rounding: int
    composer_rounding: int
    blender_rounding: int


def derive_widths(config: Config) -> Widths:
    """The word lengths, safe or not."""
    level_bits = config.pixel_bits + config.level_frac
    product_bits = config.jacobian_bits + max(config.jacobian_bits, level_bits + 1)
    derived = {
        "level_bits": level_bits,
        "param_bits": PARAM_WHOLE_BITS + config.param_frac,
        "sum_bits": product_bits + (config.max_points - 1).bit_length(),
        "cell_bits": config.pixel_bits + config.cell_frac,
        "chroma_frac": min(config.chroma_frac, config.cell_frac),
        "candidate_frac": min(config.candidate_frac, config.cell_frac),
        "free_params": AFFINE_PARAMS if config.motion_model == "affine" else PARAMS,
    }
    choices = {key: [*setting.allowed] for key, setting in SETTINGS.items() if setting.kind == "design"}
    derived |= {key: allowed.index(getattr(config, key)) for key, allowed in choices.items()}
    return Widths(*(derived[name] if name in derived else getattr(config, name) for name in Widths._fields))


@functools.cache
def widths_of(config: Config) -> Widths:
    """Word lengths that are proved safe. Kernels get theirs here, so no configuration avoids the proof."""
    from refmodel.config.bounds import refuse_overflow  # it builds on this module

    refuse_overflow(config)
    w = derive_widths(config)
    return _default_widths() if w == derive_widths(Config()) else w


@functools.cache
def _default_widths() -> Widths:
    """Most runs use these, and kernels that have them as constants compile and run faster."""
    from refmodel.jit.constants import as_constants

    return as_constants(derive_widths(Config()))
