"""`refmodel sprite`."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from refmodel.cli.chip_options import add_chip_options, refuse_chip_conflicts
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.config.settings import Config
from refmodel.errors import CheckFailed, InputError
from refmodel.outputs import growing_folder, output_folder
from refmodel.progress import warn
from refmodel.video.clip import Clip
from refmodel.video.pipes import is_pipe

if TYPE_CHECKING:
    from refmodel.sprites.delivery import Place, SpriteRun


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("video", metavar="VIDEO", help=VIDEO_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="folder for the results")
    parser.add_argument("--float", action="store_true", help="run the float model in place of fixed point")
    parser.add_argument("--no-report", action="store_true", help="leave out report.html")
    parser.add_argument("--masks", metavar="DIR", help="object masks, one picture a frame, for the masked blends")
    add_chip_options(parser)
    add_video_options(parser)
    add_config_options(parser)
    add_json_option(parser)


@contextmanager
def _results(args: argparse.Namespace, config: Config, clip: Clip) -> Iterator[tuple[Path, "Place"]]:
    """A live run shows each file as it grows. Any other shows them all when it has succeeded."""
    inputs = [*clip.files, *args.rtl]
    if config.live:
        with growing_folder(args.output, owner="sprite", inputs=inputs) as place:
            yield Path(args.output), place
    else:
        with output_folder(args.output, owner="sprite", inputs=inputs) as staging:
            yield staging, staging.joinpath


def _is_read_once(args: argparse.Namespace, config: Config) -> bool:
    return config.live and is_pipe(args.video) and not args.masks


def _make_sprites(args: argparse.Namespace, config: Config, clip: Clip, folder: Path, place: "Place") -> "SpriteRun":
    from refmodel.sprites.compiling import compiling_ahead
    from refmodel.sprites.delivery import write_summary
    from refmodel.sprites.passes import datapath_for
    from refmodel.sprites.writer import write_sprites

    masks = None
    if args.masks:
        from refmodel.video.masks import read_masks

        masks = read_masks(args.masks, clip)
    work = partial(write_sprites, clip, folder=folder, masks=masks, place=place, piped=_is_read_once(args, config))
    if args.on != "rtl":
        datapath = datapath_for(config, floating=args.float)
        with compiling_ahead(config, floating=datapath.name == "float"):
            return work(datapath)
    from refmodel.cli.on_rtl import driven_chip

    if config.blend != "counter":
        raise InputError(f"the chip has no blend = {config.blend}: leave out --on rtl")
    with driven_chip(args, config, clip, Path(args.output)) as chip:
        result = work(chip.datapath)
    result.summary["hardware"] = chip.figures(result.summary["frames"], ("tracking", "building"))
    write_summary(result.summary, place("summary.json"))
    return result


def _quality_text(found: dict[str, Any]) -> str:
    from refmodel.sprites.background_psnr import left_out_text

    if note := found.get("psnr_note"):
        return str(note)
    decibels = "none" if found["background_psnr"] is None else f"{found['background_psnr']:.2f} dB"
    return f"{decibels}, without {left_out_text(found['left_out'], found['left_out_percent'])}"


def run(args: argparse.Namespace) -> int:
    refuse_chip_conflicts(args)
    config = config_from(args)
    clip = clip_from(args, config, once=_is_read_once(args, config))
    try:
        with _results(args, config, clip) as (folder, place):
            result = _make_sprites(args, config, clip, folder, place)
            if not args.no_report:
                from refmodel.report.sprite_page import write_sprite_report

                write_sprite_report(result, place("report.html").parent)
    except CheckFailed as failure:
        print_summary(args, {"passed": False, "report": str(failure)}, str(failure))
        return 1
    for warning in clip.warnings:
        warn(warning)
    found = result.summary
    text = (
        f"frames: {found['frames']} ({len(found['cuts'])} cut, {len(found['lost'])} lost)\n"
        f"sprites: {len(found['sprites'])}, of {found['area']:,} pixels in all\n"
        f"background PSNR: {_quality_text(found)}\n"
    )
    if changes := found.get("plugins"):
        text += (
            f"plug-ins: {'; '.join(changes)}{' (the float model keeps its own blocks)' * (found['model'] == 'float')}\n"
        )
    if hardware := found.get("hardware"):
        text += (
            f"chip: all {hardware['jobs_checked']:,} jobs match the model; tracking and building take"
            f" {hardware['clocks_per_pixel']:.2f} clocks and {hardware['bytes_per_pixel']:.1f} bytes a pixel\n"
        )
    print_summary(args, found, f"{text}files: {args.output}")
    return 0
