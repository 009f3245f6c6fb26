"""`refmodel demo`: the other commands, one after another, on the built-in scene."""

import argparse
import io
import json
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from refmodel.cli.main import build_parser
from refmodel.cli.options import add_json_option, print_summary
from refmodel.errors import InputError

HEADLINE_BLOCKS = ("selector", "gme", "blender")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, default="demo", metavar="DIR", help="default: demo")
    add_json_option(parser)


def _command(*words: str) -> dict[str, Any]:
    """Show a command, run it, and return its summary."""
    print(f"$ refmodel {shlex.join(words)}", file=sys.stderr)
    args = build_parser(words[0]).parse_args([*words, "--json"])
    with redirect_stdout(io.StringIO()) as printed:
        args.run(args)
    summary: dict[str, Any] = json.loads(printed.getvalue())
    return summary


def _cosimulate(folder: Path) -> tuple[dict[str, Any] | None, str]:
    from rtl_tb.simulators.choice import simulator_named

    try:
        simulator_named(None)
    except InputError as missing:
        return None, f"skipped, since {missing}"
    found = _command("cosim", "blender", f"--vectors={folder / 'vectors'}", f"--output={folder / 'cosim'}")
    blender = found["blocks"]["blender"]
    if found["passed"]:
        return found, f"the blender core matches all {blender['beats']:,} beats on {found['simulator']}"
    reports = "\n".join(case["report"] for case in blender["cases"].values() if not case["passed"])
    return found, f"the blender core FAILS on {found['simulator']}\n{reports}"


def run(args: argparse.Namespace) -> int:
    folder = args.output
    sprite = _command("sprite", "builtin", f"--output={folder / 'sprite'}")
    vectors = _command("vectors", *(f"--block={stem}" for stem in HEADLINE_BLOCKS), f"--output={folder / 'vectors'}")
    cosim, verdict = _cosimulate(folder)
    compare = _command("compare", "builtin", f"--output={folder / 'compare'}")
    sizes = " and ".join(f"{each['width']}x{each['height']}" for each in sprite["sprites"])
    lines = (
        "",
        f"Sprites        {sprite['frames']} frames of a harbour became {sizes} pixels of background",
        f"Vectors        {vectors['cases']} cases for {', '.join(HEADLINE_BLOCKS)}",
        f"Co-simulation  {verdict}",
        f"PSNR           fixed {compare['psnr_fixed']:.2f} dB, float {compare['psnr_float']:.2f} dB:"
        f" a gap of {compare['psnr_gap']:+.3f} dB",
        f"Open           {folder / 'sprite' / 'report.html'} and {folder / 'compare' / 'report.html'}",
    )
    print_summary(args, {"sprite": sprite, "vectors": vectors, "cosim": cosim, "compare": compare}, "\n".join(lines))
    return int(cosim is not None and not cosim["passed"])
