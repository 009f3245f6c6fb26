"""The options of every command that reads a video."""

import argparse
import re
import sys
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.video.clip import Clip

VIDEO_HELP = "a video file, raw YUV, a folder or pattern of pictures, - for standard input, or builtin[:WxH]"


def parse_frames(text: str) -> slice:
    found = re.fullmatch(r"\s*([0-9]{0,12})\s*:\s*([0-9]{0,12})\s*", text)
    start, stop = (int(found[1] or 0), int(found[2] or sys.maxsize)) if found else (0, 0)
    if stop <= start:
        raise argparse.ArgumentTypeError(f"{text!r} is not A:B with A below B, as in 0:30, 10: or :30")
    return slice(start, None if stop == sys.maxsize else stop)


def parse_size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*([1-9][0-9]{0,8})\s*[xX×]\s*([1-9][0-9]{0,8})\s*", text)
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not WxH, as in 352x288")
    return int(found[1]), int(found[2])


def add_video_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--frames", type=parse_frames, metavar="A:B", help="frames from A, counted from 0, up to but not B"
    )
    parser.add_argument("--size", type=parse_size, metavar="WxH", help="frame size of raw YUV")
    parser.add_argument("--pix-fmt", metavar="NAME", help="layout of raw YUV, as in nv12 or yuv422p10le")


def clip_from(args: argparse.Namespace, config: Config, path: str | Path | None = None, *, once: bool = False) -> Clip:
    """The clip that `path`, or else `args.video`, names. `builtin` is the scene; `./builtin` is a file."""
    from refmodel.video.sources import open_source

    return open_source(
        args.video if path is None else path,
        config,
        frames=args.frames or slice(None),
        size=args.size,
        pix_fmt=args.pix_fmt,
        once=once,
    )
