"""`refmodel run`: golden outputs for the user's own stimulus files."""

import argparse
from pathlib import Path

from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.config.files import split_assignment, with_settings
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import block_named
from refmodel.outputs import output_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("block", metavar="BLOCK", help="the block to run")
    stimulus_help = "cfg.hex, a STREAM.hex for each input, and any mem.hex, laid out as in a vector set"
    parser.add_argument("--in", dest="stimulus", type=Path, required=True, metavar="DIR", help=stimulus_help)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="where to write the case")
    register_help = "a register's raw value in every frame, in place of cfg.hex"
    parser.add_argument("--register", action="append", default=[], metavar="NAME=VALUE", help=register_help)
    add_config_options(parser)
    add_json_option(parser)


def _register(word: str) -> tuple[str, int]:
    name, value = split_assignment(word)
    try:
        return name.strip().lower().removeprefix("cfg_"), int(value, 16 if "x" in value.lower() else 10)
    except ValueError:
        raise InputError(f"--register {word}: the value must be a whole number, as in threshold=48") from None


def _config(args: argparse.Namespace, block_name: str) -> Config:
    """A copy of a stored case keeps its own configuration, but for the keys after --set. --config replaces it."""
    from refmodel.golden.files.contents import MANIFEST
    from refmodel.golden.files.manifest import read_manifest

    if args.config or not (args.stimulus / MANIFEST).exists():
        return config_from(args)
    manifest = read_manifest(args.stimulus)
    if manifest.block.name != block_name:
        raise InputError(f"{manifest.path} is a case for {manifest.block.name}, not {block_name}: name that block")
    return with_settings(manifest.config, map(split_assignment, args.set))


def run(args: argparse.Namespace) -> int:
    from refmodel.golden.expected import answer
    from refmodel.golden.files.stimulus import read_stimulus
    from refmodel.golden.files.stored import write_case

    block = block_named(args.block)
    if not args.stimulus.is_dir():
        raise InputError(f"{args.stimulus} is not a folder: --in names the one that holds the stimulus files")
    config, registers = _config(args, block.name), dict(map(_register, args.register))
    golden = answer(block, config, read_stimulus(args.stimulus, block, config, args.output.resolve().name, registers))
    inputs = [args.stimulus / table.file for table in golden.tables.values() if table.is_stimulus]
    with output_folder(args.output, "vectors", inputs=inputs) as staging:
        write_case(staging, golden)
    words = {table.file: golden.word_count(name) for name, table in golden.tables.items() if not table.is_stimulus}
    lines = [f"{args.output / file}: {count} words" for file, count in words.items()]
    print_summary(args, {"block": block.name, "frames": len(golden.results), "words": words}, "\n".join(lines))
    return 0
