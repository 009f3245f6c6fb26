"""Options that many commands share."""

import argparse
import json
from collections.abc import Mapping

from refmodel.config.files import PRESETS, load_config, split_assignment
from refmodel.config.settings import Config


def add_config_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="PRESET|FILE", help=f"{', '.join(PRESETS)}, or a TOML file")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change one setting")


def config_from(args: argparse.Namespace) -> Config:
    return load_config(args.config or "default", **dict(map(split_assignment, args.set)))


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")


def print_summary(args: argparse.Namespace, summary: Mapping[str, object], text: str) -> None:
    print(json.dumps(summary, indent=2) if args.json else text)
