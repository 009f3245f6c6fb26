"""`refmodel cosim`: a core against the golden vectors, or in step with the model over a clip."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from refmodel.cli.block_options import cores_named, is_chip, whole_number
from refmodel.cli.options import add_config_options, add_json_option, config_from, print_summary
from refmodel.cli.rtl_options import add_rtl_options, repeated_options, rtl_from, stored_config
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.errors import InputError
from refmodel.golden.catalog import CHIP, block_named
from refmodel.outputs import output_folder
from refmodel.progress import warn

if TYPE_CHECKING:
    from rtl_tb.bench.cosim.verdict import Cosimulation
    from rtl_tb.bench.runner import Options
    from rtl_tb.chip.bench.verdict import ChipCosimulation

_REPEATED = ("vectors", "sim", "bench", "steady", "latency", "seed", "timeout")
_RANGES = {"latency": range(1, 100_001), "timeout": range(1, 2**31), "seed": range(2**64)}
_RESULTS = "results.xml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("block", metavar="BLOCK|all|chip", help="the block whose core to run, every block, or the top level")
    add("--sim", metavar="icarus|verilator|ghdl", help="default: Icarus for small cases, then Verilator; GHDL for VHDL")
    add("--bench", type=str.lower, choices=("cocotb", "plain"), help="default: cocotb for small cases, then plain")
    add("--vectors", type=Path, metavar="DIR", help="a vector set; default: generate one, with real-size cases")
    add("--case", metavar="NAME", help="run only this case")
    add("--video", metavar="CLIP", help=f"run in lockstep with the model on {VIDEO_HELP}")
    add_video_options(parser)
    add("--waves", action="store_true", help="write a VCD file for each case")
    add("--coverage", action="store_true", help="measure line coverage, on Verilator")
    add("-o", "--output", type=Path, default="build/cosim", metavar="DIR", help="folder for results, logs and waves")
    add("--steady", action="store_true", help="run with no stalls only, and list each frame's clocks and traffic")
    add("--latency", type=whole_number, metavar="CLOCKS", help="memory latency when nothing stalls (default 8)")
    add("--seed", type=whole_number, metavar="N", help="seed of the gaps and stalls (default 0)")
    add("--timeout", type=whole_number, metavar="CLOCKS", help="fail if no beat is transferred for this long")
    add_rtl_options(parser)
    add_config_options(parser)
    add_json_option(parser)


def _refuse_conflicts(args: argparse.Namespace) -> None:
    if args.video is None:
        if args.frames or args.size or args.pix_fmt:
            raise InputError("--frames, --size and --pix-fmt describe a clip: name it with --video")
    elif given := [name for name in ("vectors", "case", "waves", "coverage") if getattr(args, name)]:
        raise InputError(f"--{given[0]} does not go with --video. A job that fails is saved as a case, which takes it")
    elif args.bench == "cocotb":
        raise InputError("--video runs in the plain bench: leave out --bench cocotb")


def _options(args: argparse.Namespace, folder: Path) -> "Options":
    from rtl_tb.bench.launch import python_library
    from rtl_tb.bench.runner import Options

    numbers = {name: getattr(args, name) for name in _RANGES if getattr(args, name) is not None}
    for name, value in numbers.items():
        if value not in _RANGES[name]:
            raise InputError(f"--{name} {value} must be from {_RANGES[name][0]} to {_RANGES[name][-1]}")
    plain = args.bench == "plain" or args.video is not None
    if not plain and not args.bench and not python_library():
        warn("this Python has no shared library for cocotb, so the plain bench runs: it makes the same checks")
        plain = True
    waves = folder if args.waves else None
    return Options(plain=plain, steady=args.steady, waves=waves, only_cocotb=args.bench == "cocotb", **numbers)


def _video_runs(args: argparse.Namespace, block_names: list[str], options: "Options") -> "Iterator[Cosimulation]":
    from rtl_tb.bench.cosim.video import cosimulate_video
    from rtl_tb.design.loading import load_design
    from rtl_tb.simulators.choice import fast_simulator, simulator_named

    simulator, config = fast_simulator(args.sim) or simulator_named(args.sim), config_from(args)
    designs = [
        load_design(block_named(block_name), config, simulator, rtl_from(args, block_names))
        for block_name in block_names
    ]
    clip = clip_from(args, config)
    for design in designs:
        yield cosimulate_video(design, simulator, clip, options, args.output / f"{design.block.name}-failed-job")
    for warning in clip.warnings:
        warn(warning)


def _case_runs(
    args: argparse.Namespace, block_names: list[str], options: "Options", made: Path
) -> "Iterator[Cosimulation]":
    from refmodel.golden.real_size.suite import every_real_size_name
    from rtl_tb.bench.cosim import cosimulate, own_cases, stored_cases
    from rtl_tb.design.loading import load_design
    from rtl_tb.simulators.choice import fast_simulator, simulator_named

    rtl, simulator = rtl_from(args, block_names), simulator_named(args.sim or ("verilator" if args.coverage else None))
    fast = None if args.bench == "cocotb" else fast_simulator(args.sim)
    if args.vectors:
        cases = stored_cases(args.vectors, block_names, args.case)
        configs = {block_name: stored_config(args, *found) for block_name, found in cases.items()}
        real_size: dict[str, list[str] | None] = {block_name: [] for block_name in cases}
    else:
        configs = dict.fromkeys(block_names, config := config_from(args))
        offered = {block_name: every_real_size_name(block_named(block_name), config) for block_name in block_names}
        known = {name for names in offered.values() for name in names}
        if (wanted := (args.case or "").strip().lower().replace("-", "_")) in known:
            real_size = {block_name: [wanted] for block_name in block_names if wanted in offered[block_name]}
            cases = {block_name: [] for block_name in real_size}
        else:
            cases = own_cases(made, block_names, args.case, config, known)
            real_size = {block_name: [] if args.case else None for block_name in cases}
    for design in [load_design(block_named(block_name), configs[block_name], simulator, rtl) for block_name in cases]:
        small, large = cases[design.block.name], real_size[design.block.name]
        yield cosimulate(design, simulator, small, options, coverage=args.coverage, fast=fast, real_size=large)


def _runs(
    args: argparse.Namespace, block_names: list[str], options: "Options", made: Path
) -> "Iterator[Cosimulation | ChipCosimulation]":
    if block_names == [CHIP]:
        from refmodel.cli.cosim_chip import cosimulate_chip

        yield cosimulate_chip(args, options, made)
    elif args.video is not None:
        yield from _video_runs(args, block_names, options)
    else:
        yield from _case_runs(args, block_names, options, made)


def run(args: argparse.Namespace) -> int:
    from rtl_tb.bench.cosim.junit import write_junit, write_unfinished
    from rtl_tb.design.vhdl.project import has_vhdl

    inputs, runs, texts = [*args.rtl, *filter(None, [args.ports])], {}, []
    if (args.output / _RESULTS).exists():  # however this run ends, the last one's verdict must not stand for it
        with output_folder(args.output, "cosim", inputs=inputs) as folder:
            write_unfinished(folder / _RESULTS)
    block_names = [CHIP] if is_chip(args.block) else cores_named(args.block)
    _refuse_conflicts(args)
    if not args.sim and any(map(has_vhdl, [*args.rtl, *args.lists])):
        args.sim, args.bench = "ghdl", args.bench or "plain"  # cocotb is on the core's side
    with (
        tempfile.TemporaryDirectory(prefix="refmodel-") as made,
        output_folder(args.output, "cosim", inputs=inputs) as folder,
    ):
        options, video = _options(args, folder), args.video is not None
        for found in _runs(args, block_names, options, Path(made)):
            runs[block_name := found.block] = found
            (folder / f"{block_name}.log").write_text(found.log, encoding="utf-8", errors="replace")
            texts.append(found.text(f"refmodel cosim {block_name} {repeated_options(args, *_REPEATED)}".strip()))
            if args.steady and not video:
                texts[-1] += found.costs
        write_junit(folder / _RESULTS, runs.values())
        texts += [f"Waves are in {args.output / file.name}" for file in sorted(folder.glob("*.vcd"))]
    passed = not any(found.failures for found in runs.values())
    simulators = list(dict.fromkeys(name for found in runs.values() for name in found.simulators))
    blocks = {block_name: found.summary() for block_name, found in runs.items()}
    summary = {"passed": passed, "simulator": simulators[0], "simulators": simulators, "blocks": blocks}
    print_summary(args, summary, "\n".join(texts))
    return int(not passed)
