"""Refuses frames and settings that the firmware cannot work with, whatever the footage shows.

Such a configuration still loads, since its blocks work and their vectors are valid.
"""

from dataclasses import replace

from refmodel.config.settings import Config
from refmodel.datapath import FEWEST_MATCHES, Datapath, work_shift
from refmodel.errors import InputError
from refmodel.sprites.building.cell_memory import holds, memory_size, most_cells
from refmodel.sprites.tracking.points import block_count, block_shift
from refmodel.video.clip import Clip

_KEYS = ("max_points", "max_per_block", "per_block", "point_budget", "blocks", "border", "min_points")


def _shortfall(clip: Clip, config: Config) -> str:
    """What is lacking even if every block is textured; empty if nothing is."""
    shrink = work_shift((clip.width, clip.height))
    size = clip.width >> shrink, clip.height >> shrink
    blocks = block_count(size, block_shift(size, config), config)
    points = min(blocks * config.per_block, config.max_points)
    if config.point_budget:  # it is shared between the textured blocks, and each gets at least one point
        points = min(max(config.point_budget, blocks), blocks * config.max_per_block, config.max_points)
    if blocks < FEWEST_MATCHES and config.start != "vote":
        return f"{blocks} of the {FEWEST_MATCHES} blocks that tracking needs"
    if points < config.min_points:
        return f"{points} points, and a fit needs min_points = {config.min_points}"
    return ""


def refuse_unworkable(clip: Clip, config: Config) -> None:
    """Frames that are too small for the defaults as well are not the settings' fault."""
    defaults = {key: getattr(Config, key) for key in _KEYS if getattr(config, key) != getattr(Config, key)}
    if (shortfall := _shortfall(clip, config)) and not _shortfall(clip, replace(config, **defaults)):
        given = " and ".join(f"{key} = {getattr(config, key)}" for key in defaults)
        advice = " or ".join(f"{key} = {value}" for key, value in defaults.items())
        raise InputError(
            f"with {given}, a {clip.width}x{clip.height} frame has at most {shortfall}: move back towards {advice}"
        )


def refuse_untrackable(clip: Clip, config: Config) -> None:
    if clip.bits != config.pixel_bits:
        raise InputError(f"{clip.name} was opened at {clip.bits} bits, but pixel_bits is {config.pixel_bits}")
    size = clip.width, clip.height
    if max(size) > config.max_side:
        raise InputError(f"{clip.name} is {size[0]}x{size[1]}, over max_side = {config.max_side}: raise it")
    shrink = work_shift(size)
    work = size[0] >> shrink, size[1] >> shrink
    if not block_count(work, shift := block_shift(work, config), config):
        least = ((1 << shift) + 2 * config.border) << shrink
        raise InputError(
            f"{clip.name} is {size[0]}x{size[1]}, too small to hold a block inside its border:"
            f" give frames of at least {least} pixels each way"
        )


def refuse_unfit(clip: Clip, datapath: Datapath) -> None:
    """For sprites, which must hold at least one frame and its margins."""
    refuse_untrackable(clip, config := datapath.config)
    if config.blend != "counter" and datapath.name == "fixed":
        raise InputError(f"the chip has no blend = {config.blend}: it runs in float, in refmodel sprite")
    if not holds(size := (clip.width + 1, clip.height + 1), config):
        key = "coord_bits" if max(memory_size(size)) > most_cells(config)[0] else "max_sprite_area"
        raise InputError(
            f"{clip.name} is {clip.width}x{clip.height}, and with its margins a sprite of even one such frame is too"
            f" large for {key} = {getattr(config, key)}: raise it"
        )
