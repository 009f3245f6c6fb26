"""The `refmodel` command. Each subcommand's module loads only when it is asked for."""

import argparse
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from refmodel import __version__
from refmodel.errors import InputError, message_for
from refmodel.progress import say
from refmodel.signals import ending_cleanly
from refmodel.video.folders import is_picture, quoted_pattern

COMMANDS = {
    "demo": "run the whole flow on the built-in scene",
    "sprite": "make sprites, motion and a background video",
    "motion": "write the camera's motion for each frame, as soon as it is known",
    "vectors": "write or check golden vectors",
    "cosim": "co-simulate a shipped core, or your own",
    "hdl": "write the cores, their package and SystemVerilog testbenches",
    "scoreboard": "serve the model to a bench that uses hdl --dpi",
    "diff": "compare a simulator's dump with the golden output",
    "run": "compute golden outputs for your own stimulus",
    "mutate": "inject faults into a core, and count those that the vectors catch",
    "prove": "prove the stream rules, and equality with the model",
    "synth": "measure area and clock rate on an FPGA, or area in gates",
    "ports": "print the tables of a block's ports and registers",
    "config": "list every configuration key, with its value and meaning",
    "compare": "compare fixed point with float, or the published methods",
    "widths": "list each signal's format and proved range",
    "sweep": "measure quality against word length",
    "segment": "write foreground masks",
    "encode": "write H.264 that favours the foreground",
}
PLUGIN_HELP = "load blocks, replacements or a picture filter of your own from this Python file; may repeat"


class _Parser(argparse.ArgumentParser):
    command: str | None = None

    def format_help(self) -> str:
        if self.command:
            from refmodel.cli.teaching import closing_help

            self.epilog = closing_help(self.command, self)
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def as_sentence(summary: str) -> str:
    return summary[0].upper() + summary[1:] + "."


def build_parser(command: str | None) -> argparse.ArgumentParser:
    """A parser that lists every command and knows the options of one."""
    parser = _Parser(
        prog="refmodel",
        description="A bit-accurate model of a video encoder's sprite datapath.",
        epilog="`refmodel COMMAND --help` gives its options and examples.",
    )
    parser.add_argument("--version", action="version", version=f"refmodel {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        options = commands.add_parser(
            name, help=summary, description=as_sentence(summary), formatter_class=argparse.RawDescriptionHelpFormatter
        )
        if name == command:
            module = importlib.import_module(f"refmodel.cli.{name}")
            module.add_arguments(options)
            options.add_argument("--plugin", action="append", default=[], type=Path, metavar="FILE", help=PLUGIN_HELP)
            options.command = name
            options.set_defaults(run=module.run)
    return parser


def _parsed(words: list[str]) -> argparse.Namespace:
    parser = build_parser(words[0] if words else None)
    args, surplus = parser.parse_known_args(words)
    if surplus and all(is_picture(Path(word)) for word in surplus):
        raise InputError(
            "pictures cannot be listed one by one: give their folder,"
            f" or for VIDEO a pattern such as {quoted_pattern(Path(surplus[0]))}"
        )
    if surplus:
        parser.error(f"unrecognized arguments: {' '.join(surplus)}")
    return args


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0 is success, 1 a mismatch or a failed check, 2 bad input or a missing tool."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        args = _parsed(words)
        from refmodel.golden.plugins.registry import plugged

        with plugged(args.plugin):
            code = int(args.run(args))
        print(end="", flush=True)  # so that a full disk or a closed pipe is met here
        return code
    except KeyboardInterrupt:
        say("refmodel: interrupted")
        return 130
    except Exception as error:
        if (message := message_for(error)) is None:
            raise
    say(f"refmodel: {message}")
    return 2


def program() -> NoReturn:
    """`main` as a whole process. Most objects here are the libraries' own, and never become garbage."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix here is large, and its idle threads spin
    gc.set_threshold(100_000)
    warnings.filterwarnings("ignore", module="PIL")  # about metadata, or ahead of an error that has its own message
    with ending_cleanly():
        code = main()
    try:
        print(end="", flush=True)
    except OSError:  # already reported; Python would try once more as it ends
        sys.stdout = None
    if "pyslang" not in sys.modules:  # it lists every object that is left at exit
        gc.freeze()
    sys.exit(code)
