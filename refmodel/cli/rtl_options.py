"""Options that name a user's own core, and the vectors to run it on."""

import argparse
import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from refmodel.cli.options import config_from
from refmodel.config.files import split_assignment, with_settings
from refmodel.config.settings import Config
from refmodel.errors import InputError

if TYPE_CHECKING:
    from rtl_tb.design.loading import Rtl


def macro_definition(word: str) -> tuple[str, str]:
    if not (found := re.fullmatch(r"([A-Za-z_]\w*)(?:=(.*))?", word, re.ASCII)):
        raise argparse.ArgumentTypeError(f"{word!r} is not NAME or NAME=VALUE")
    return found[1], "1" if found[2] is None else found[2]


def _parameter(word: str) -> tuple[str, str]:
    if not (
        found := re.fullmatch(
            r"""([A-Za-z_]\w*)=(-?[0-9][0-9.]*|[0-9]*'\w+|[a-zA-Z]?"[^"\\\n]*"|'.'|\w+)""", word, re.ASCII
        )
    ):
        raise argparse.ArgumentTypeError(
            f"{word!r} is not NAME=VALUE, with a number, a name or a string in double quotes"
        )
    return found[1], found[2]


def add_rtl_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("your own core")
    group.add_argument(
        "--rtl", nargs="+", action="extend", default=[], type=Path, metavar="FILE", help="your core's source files"
    )
    group.add_argument("-f", dest="lists", action="append", default=[], type=Path, metavar="LIST", help="a file list")
    group.add_argument("--top", metavar="NAME", help="your top module, if the files hold several")
    group.add_argument(
        "--ports", type=Path, metavar="FILE", help="a TOML file that maps your ports to the standard ones"
    )
    for flags, kind, metavar, meaning in (
        (("-I", "--include"), Path, "DIR", "a folder of included files"),
        (("-D", "--define"), macro_definition, "NAME[=VALUE]", "a macro"),
        (("-P", "--parameter"), _parameter, "NAME=VALUE", "a parameter of the top module"),
    ):
        group.add_argument(*flags, action="append", default=[], type=kind, metavar=metavar, help=meaning)


def rtl_from(args: argparse.Namespace, block_names: list[str]) -> "Rtl":
    from rtl_tb.design.loading import Rtl

    if (args.rtl or args.lists) and len(block_names) > 1:
        raise InputError("--rtl or -f is the core of one block: name the block, not `all`")
    return Rtl(args.rtl, args.top, args.ports, args.include, args.define, args.parameter, args.lists)


def stored_config(args: argparse.Namespace, *cases: Path) -> Config:
    """The configuration of stored cases, once they are verified. --config and --set must not conflict with it."""
    from refmodel.golden.files.manifest import read_manifest
    from refmodel.golden.files.stored import verify_case

    manifest = read_manifest(cases[0])
    asked = config_from(args) if args.config else with_settings(manifest.config, map(split_assignment, args.set))
    for case in cases:
        verify_case(case, asked)
    return manifest.config


def repeated_options(args: argparse.Namespace, *others: str) -> str:
    """The core's and the configuration's options, and the `others`, as they can be typed again."""
    words = ["--rtl", *map(str, args.rtl)] if args.rtl else []
    words += [word for listing in args.lists for word in ("-f", str(listing))]
    for name in ("top", "ports", "include", "define", "parameter", "plugin", "config", "set", *others):
        given = getattr(args, name)
        for value in given if isinstance(given, list) else [] if given is None or given is False else [given]:
            text = "=".join(value) if isinstance(value, tuple) else str(value)
            words += (
                [f"--{name}"] if value is True else [f"--{name}={text}"] if text[:1] == "-" else [f"--{name}", text]
            )
    return shlex.join(words)
