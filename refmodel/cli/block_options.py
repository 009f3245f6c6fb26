"""Options of the commands that work block by block."""

import argparse
import re

from refmodel.errors import InputError
from refmodel.golden.catalog import BLOCK_NAMES, CHIP, block_named

# The other cores are inside these, but for gmc, which is no part of the chip.
DATAPATH_CORES = ("lowpass", "decimator", "selector", "matcher", "gme", "renderer", "gate", "stitcher")


def stem_named(name: str) -> str:
    return block_named(name).name


def is_chip(name: str) -> bool:
    return name.lower() == CHIP


def cores_named(name: str) -> list[str]:
    """The block that `name` spells, or for `all` every block that has a shipped core."""
    if name.lower() == "all":
        return [block_name for block_name in BLOCK_NAMES if block_named(block_name).has_core]
    if not block_named(name).has_core:
        raise InputError(f"{stem_named(name)} is firmware, and has no core: name another block")
    return [stem_named(name)]


def whole_number(text: str) -> int:
    if not re.fullmatch(r"\s*[0-9]{1,20}\s*", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 0 or more")
    return int(text)


def add_seed_options(parser: argparse.ArgumentParser, counted: str) -> None:
    parser.add_argument("--seed", type=whole_number, metavar="N", help="seed of the random choices (default 0)")
    parser.add_argument("--count", type=whole_number, metavar="N", help=counted)
