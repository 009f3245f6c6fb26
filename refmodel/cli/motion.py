"""`refmodel motion`."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from refmodel.cli.chip_options import add_chip_options, refuse_chip_conflicts
from refmodel.cli.motion_for_mpeg4 import add_stream_options, check_stream_options, warping_points
from refmodel.cli.options import add_config_options, config_from
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.config.settings import Config
from refmodel.errors import CheckFailed, InputError
from refmodel.outputs import output_file, refuse_inputs
from refmodel.progress import note, say, warn
from refmodel.video.clip import Clip
from refmodel.video.pipes import is_pipe
from refmodel.video.timing import frame_time

if TYPE_CHECKING:
    from refmodel.datapath import Datapath


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "It writes CSV, with a row for each frame as soon as its motion is known. h11 to h33 take a pixel of that"
        " frame to the last frame that was not lost. du0 to dv2 are the same motion as MPEG-4's three warping points."
    )
    parser.add_argument("video", metavar="VIDEO", help=VIDEO_HELP)
    parser.add_argument("-o", "--output", metavar="FILE", help="write the rows here, and not to standard output")
    parser.add_argument("--summary", metavar="FILE", help="write the cuts, lost frames and configuration as JSON")
    parser.add_argument("--float", action="store_true", help="run the float model in place of fixed point")
    add_chip_options(parser)
    add_video_options(parser)
    add_config_options(parser)
    add_stream_options(parser)


@contextmanager
def _opened(path: str | None) -> Iterator[TextIO]:
    if path in (None, "-"):
        yield sys.stdout
        return
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        file = Path(path).open("w", newline="")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Name another output") from None
    with file:
        yield file


def _write_rows(args: argparse.Namespace, clip: Clip, datapath: "Datapath") -> dict[str, Any]:
    """Returns the summary."""
    from refmodel.mpeg4.points import COLUMNS
    from refmodel.sprites.delivery import MATRIX_COLUMNS
    from refmodel.sprites.diagnosis import Breaks
    from refmodel.sprites.motion import to_previous, tracked_frames

    frames, breaks = tracked_frames(clip, datapath, piped=is_pipe(args.video)), Breaks(clip, datapath.config)
    first = next(frames)  # so that an input that is refused costs nobody an earlier file
    with warping_points(args, clip) as points_of, _opened(args.output) as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["frame", "status", *MATRIX_COLUMNS, "inliers", "time", *COLUMNS])
        for number, frame, _, step in chain([first], frames):
            matrix, time = to_previous(step, clip).to_floats().ravel().tolist(), f"{frame_time(clip, number):.6f}"
            table.writerow([clip.first + number, step.status, *matrix, step.inliers, time, *points_of(frame, step)])
            file.flush()
            breaks.add(step.status, step.cause)
    return {
        "source": clip.name,
        "width": clip.source_size[0],
        "height": clip.source_size[1],
        "frames": breaks.frames,
        "model": datapath.name,
        "cuts": breaks.cuts,
        "lost": breaks.lost,
        "warnings": [*clip.warnings, *breaks.warnings()],
        "config": asdict(datapath.config),
    }


def _write_rows_on_rtl(args: argparse.Namespace, config: Config, clip: Clip) -> dict[str, Any]:
    from refmodel.cli.on_rtl import driven_chip

    with driven_chip(args, config, clip, Path(args.output or "-").parent) as chip:
        summary = _write_rows(args, clip, chip.datapath)
    hardware = chip.figures(summary["frames"], ["tracking"])
    note(f"all {hardware['jobs_checked']:,} jobs match the model, in {hardware['clocks_per_pixel']:.2f} clocks a pixel")
    return summary | {"hardware": hardware}


def run(args: argparse.Namespace) -> int:
    from refmodel.sprites.passes import datapath_for

    refuse_chip_conflicts(args)
    config = config_from(args)
    if config.motion != "gme":
        raise InputError(f"motion = {config.motion} places frames on a sprite: use it with refmodel sprite")
    outputs = [path for path in (args.output, args.summary) if path]
    check_stream_options(args, outputs)
    clip = clip_from(args, config, once=True)
    refuse_inputs(outputs, [*clip.files, *args.rtl])
    if args.on == "rtl":
        try:
            summary = _write_rows_on_rtl(args, config, clip)
        except CheckFailed as failure:
            say(str(failure))
            return 1
    else:
        summary = _write_rows(args, clip, datapath_for(config, floating=args.float))
    for warning in summary["warnings"]:
        warn(warning)
    if args.summary:
        with output_file(args.summary) as path:
            path.write_text(json.dumps(summary, indent=2) + "\n")
    return 0
