"""The part of `refmodel motion` that serves an MPEG-4 encoder: warping points, and a stream that uses them."""

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from refmodel.errors import InputError
from refmodel.video.clip import Clip, Frame

if TYPE_CHECKING:
    from refmodel.sprites.result import Step


def _period(text: str) -> int:
    if not re.fullmatch(r"\s*[1-9][0-9]{0,11}\s*", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of frames, 1 or more")
    return int(text)


def add_stream_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("MPEG-4 conformance stream")
    group.add_argument(
        "--m4v", metavar="FILE", help="write a stream that predicts with the points, and its pictures to FILE.y4m"
    )
    group.add_argument(
        "--intra-period", type=_period, metavar="N", help="an intra picture at least every N frames (default: at cuts)"
    )


def check_stream_options(args: argparse.Namespace, other_outputs: list[str]) -> None:
    if args.m4v is None:
        if args.intra_period:
            raise InputError("--intra-period needs --m4v FILE")
        return
    if args.m4v in ("", "-"):
        raise InputError("--m4v writes two files, so it cannot use standard output. Name a file")
    for output in other_outputs:
        if Path(output).resolve() in (Path(args.m4v).resolve(), Path(f"{args.m4v}.y4m").resolve()):
            raise InputError(f"--m4v and another option would both write {output}: name another output")


@contextmanager
def warping_points(args: argparse.Namespace, clip: Clip) -> Iterator[Callable[[Frame, "Step"], list[object]]]:
    """A function that takes each frame in order, adds it to the stream if there is one, and returns its columns."""
    from refmodel.chip.gmc import flattened
    from refmodel.mpeg4.frames import MotionChooser
    from refmodel.mpeg4.points import COLUMNS
    from refmodel.mpeg4.stream import stream_writer

    chooser = MotionChooser(clip)
    with stream_writer(args.m4v, clip, args.intra_period) if args.m4v else nullcontext() as write:

        def columns(frame: Frame, step: "Step") -> list[object]:
            motion = chooser.choose(frame, step)
            if write:
                write(frame, motion)
            if motion.trajectory is None:
                clip.warn(f"{clip.name} has a size or a motion that MPEG-4 cannot hold: some rows have no points")
                return [""] * len(COLUMNS)
            return [*flattened(motion.trajectory)]

        yield columns
