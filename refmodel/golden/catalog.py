"""Every block: ours in the order of the flow, then those of plug-ins."""

from collections.abc import Mapping
from importlib import import_module

from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.golden.streams import Block

BLOCK_NAMES = (
    *("lowpass", "decimator", "selector", "matcher", "starter", "warper", "sampler"),
    *("accumulator", "solver", "composer", "gme", "renderer", "gate", "blender", "stitcher", "gmc"),
)
CHIP = "chip"  # the top level, which joins the blocks and is not one of them

_plugged: dict[str, Block] = {}


def plug_in(blocks: Mapping[str, Block]) -> None:
    """Add these, or put them in the place of ours, and forget those of the call before."""
    _plugged.clear()
    _plugged.update(blocks)


def known_blocks() -> tuple[str, ...]:
    return tuple(dict.fromkeys((*BLOCK_NAMES, *_plugged)))


def stock_block(name: str) -> Block:
    """One of our blocks, whatever a plug-in has put in its place."""
    block: Block = import_module(f"refmodel.golden.blocks.{known_name(str(name), BLOCK_NAMES, 'block')}").BLOCK
    return block


def block_named(name: str) -> Block:
    try:
        name = known_name(name, known_blocks(), "block")
    except InputError as error:
        raise InputError(f"{error}. A block of your own needs --plugin FILE") from None
    return _plugged.get(name) or stock_block(name)
