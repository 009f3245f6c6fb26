"""Every block, in the order of the flow."""

from importlib import import_module

from refmodel.config.text import known_name
from refmodel.golden.streams import Block

BLOCK_NAMES = (
    *("lowpass", "decimator", "selector", "matcher", "starter", "warper", "sampler"),
    *("accumulator", "solver", "composer", "gme", "renderer", "gate", "blender", "stitcher", "gmc"),
)
CHIP = "chip"  # the top level, which joins the blocks and is not one of them


def block_named(name: str) -> Block:
    block: Block = import_module(f"refmodel.golden.blocks.{known_name(name, BLOCK_NAMES, 'block')}").BLOCK
    return block
