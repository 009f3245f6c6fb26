"""Every block, in the order of the flow."""

from importlib import import_module

from refmodel.config.text import known_name
from refmodel.golden.streams import Block

STEMS = (
    *("lowpass", "decimator", "selector", "matcher", "starter", "warper", "sampler"),
    *("accumulator", "solver", "composer", "gme", "gate", "blender", "stitcher"),
)


def block_named(name: str) -> Block:
    block: Block = import_module(f"refmodel.golden.blocks.{known_name(name, STEMS, 'block')}").BLOCK
    return block
