"""`refmodel vectors`: write or check golden vectors."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from refmodel.cli.block_options import add_seed_options, is_chip, stem_named
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.config.extension import extension_of, without_plugins
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP, known_blocks
from refmodel.golden.size_limit import MOST_BYTES, size_text
from refmodel.outputs import published_together
from refmodel.progress import warn

if TYPE_CHECKING:
    from refmodel.golden.files.sets import BlockSet
    from refmodel.golden.float_errors import FloatError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"Video cases take 3 frames unless --frames is given. One run writes at most {size_text(MOST_BYTES)}."
    )
    parser.add_argument("video", nargs="?", metavar="VIDEO", help=f"{VIDEO_HELP} (default: the scene at 64x48)")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("-o", "--output", type=Path, metavar="DIR", help="where to write DIR/BLOCK/CASE/")
    action.add_argument("--check", type=Path, metavar="DIR", help="verify a set's hashes and recompute its outputs")
    parser.add_argument(
        "--block", action="append", default=[], metavar="BLOCK", help="only this block, or `chip`; may repeat"
    )
    add_seed_options(parser, "random cases for each block (default 2)")
    parser.add_argument("--real-size", action="store_true", help="add the real-size cases that `cosim` runs")
    add_video_options(parser)
    add_config_options(parser)
    add_json_option(parser)


def _summary(sets: "list[BlockSet]") -> dict[str, object]:
    blocks = {
        s.block: {"cases": s.names, "bytes": s.hex_bytes, "situations": s.reached, "missed": s.missed} for s in sets
    }
    return {"cases": sum(len(s.names) for s in sets), "bytes": sum(s.hex_bytes for s in sets), "blocks": blocks}


def _table(sets: "list[BlockSet]") -> list[str]:
    lines = [f"{'block':<12}{'cases':>6}{'size':>10}   coverage bins reached"] if sets else []
    for each in sets:
        reach = f"{len(each.reached) - len(each.missed)} of {len(each.reached)}"
        missed = f"; not: {'; '.join(each.missed)}" if each.missed else ""
        lines.append(f"{each.block:<12}{len(each.names):>6}{size_text(each.hex_bytes):>10}   {reach}{missed}")
    return lines


def _float_lines(errors: "dict[str, dict[str, FloatError]]") -> list[str]:
    return [
        f"{block}: {name} is within {e.largest:.3g} LSB of the float model (RMS {e.rms:.3g}, mean {e.mean:+.3g})"
        for block, fields in errors.items()
        for name, e in fields.items()
    ]


def _check(args: argparse.Namespace, block_names: list[str], chip_named: bool) -> int:
    from refmodel.golden.files.sets import check_sets
    from refmodel.system.sets import check_set

    if args.real_size or any(
        given is not None for given in (args.video, args.frames, args.size, args.pix_fmt, args.seed, args.count)
    ):
        raise InputError(
            "--check recomputes from the stored inputs: leave out the video, --seed, --count and --real-size"
        )
    config, root = config_from(args) if args.config or args.set else None, args.check
    sets, problems = list["BlockSet"](), list[str]()
    in_chip = CHIP in (root.resolve().name, root.resolve().parent.name) and any(root.glob("**/steps.hex"))
    with_chip = chip_named or (not block_names and (in_chip or (root / CHIP).is_dir()))
    if (
        block_names
        or not with_chip
        or (not chip_named and any((root / block_name).is_dir() for block_name in known_blocks()))
    ):
        sets, problems = check_sets(root, block_names, config)
    if with_chip:
        system, faults = check_set(root, config)
        sets, problems = [*sets, system], problems + faults
    for problem in problems:
        print(f"refmodel: {problem}", file=sys.stderr)
    passed = sum(len(each.names) for each in sets)
    verdict = f"{passed} of {passed + len(problems)} cases in {args.check} are intact and match the model."
    print_summary(args, _summary(sets) | {"problems": problems}, "\n".join([*_table(sets), verdict]))
    return int(bool(problems))


def run(args: argparse.Namespace) -> int:
    from refmodel.golden.files.sets import DEFAULT_FRAMES, make_sets, small_scene, write_sets
    from refmodel.golden.float_errors import float_errors
    from refmodel.golden.suite import DEFAULT_COUNT, DEFAULT_SEED
    from refmodel.system import sets as system_sets

    named = {stem_named(name) for name in args.block if not is_chip(name)}
    chip_named = any(map(is_chip, args.block))
    block_names = [block_name for block_name in known_blocks() if block_name in named]
    if args.check:
        return _check(args, block_names, chip_named)
    frames_given = args.frames is not None
    config, args.frames = config_from(args), args.frames or DEFAULT_FRAMES
    if built_in := args.video is None and not (args.size or args.pix_fmt):
        clip = small_scene(config, args.frames)
    else:
        clip = clip_from(args, config, "builtin" if args.video is None else args.video)
    count = DEFAULT_COUNT if args.count is None else args.count
    seed, sets, system = args.seed or DEFAULT_SEED, [], []
    if block_names or not chip_named:
        sets = make_sets(block_names or known_blocks(), config, clip, seed, count, real_size=args.real_size)
    if chip_named:
        if changes := extension_of(config).changes:
            raise InputError(f"the chip is made of the shipped cores, but {changes[0]}: leave out --block chip")
        system = list(
            system_sets.all_cases(without_plugins(config), None if built_in and not frames_given else clip, seed, count)
        )
    for warning in clip.warnings:
        warn(warning)
    if idle := [each.block for each in sets if all(golden.case.source["kind"] != "video" for golden in each.cases)]:
        warn(f"no video case: these frames and settings give no work to {', '.join(idle)}")
    every = [*sets, system_sets.survey(system)] if system else sets
    summary, errors = _summary(every), {each.block: float_errors(each.cases) for each in sets}
    if errors := {block: fields for block, fields in errors.items() if fields}:
        summary["float_errors"] = {b: {name: e._asdict() for name, e in each.items()} for b, each in errors.items()}
    size = f"Writing {size_text(sum(each.hex_bytes for each in every))} in {summary['cases']} cases to {args.output}"
    print(size, file=sys.stderr if args.json else sys.stdout, flush=True)
    with published_together():
        write_sets(args.output, sets, clip.files)
        if system:
            system_sets.write_set(args.output, system, clip.files)
    print_summary(args, summary, "\n".join([*_table(every), *_float_lines(errors)]))
    return 0
