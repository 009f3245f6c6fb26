"""Runs system vectors on the chip."""

import json
import shutil
import tempfile
import time
import zlib
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from refmodel.golden.catalog import CHIP
from refmodel.system.case import SystemCase
from refmodel.system.files import read_case
from refmodel.system.registers import BEAT
from rtl_tb.bench.judging import judge
from rtl_tb.bench.launch import cocotb_environment, launched
from rtl_tb.bench.outcome import Outcome
from rtl_tb.bench.runner import Options
from rtl_tb.bench.transcript import Transcript, new_tag
from rtl_tb.chip.bench import COCOTB_TOP, PLAIN_BENCH
from rtl_tb.chip.bench.report import findings
from rtl_tb.chip.system.sources import SYSTEM_FILES
from rtl_tb.design.loading import with_package
from rtl_tb.simulators.base import Features, Simulator, Sources
from rtl_tb.simulators.choice import is_fast
from rtl_tb.simulators.scratch import require_room, scratch_folder

_LEAST_BEATS = 1 << 18  # most sets fit, and so share one build
_TIMEOUT = 20_000  # clocks with nothing moving


def _in_bench(sources: Sources, cases: Sequence[SystemCase], *, plain: bool) -> Sources:
    sizes = {"BEATS": max(len(case.before) // BEAT for case in cases), "STEPS": max(len(c.steps) for c in cases)}
    parameters = {name: str(max(1 << size.bit_length(), _LEAST_BEATS)) for name, size in sizes.items() if plain}
    top = PLAIN_BENCH if plain else COCOTB_TOP
    return replace(sources, files=(*sources.files, *SYSTEM_FILES, top), top=top.stem, parameters=parameters)


def _run(
    program: Sequence[str], simulator: Simulator, case: SystemCase, options: Options, work: Path
) -> tuple[Transcript, str | None]:
    """What the simulator printed for the case in `work`/case, and any problem with the way that it ended."""
    seed, tag = (zlib.crc32(case.name.encode(errors="replace")) + options.seed) % 2**30, new_tag()
    settings = {"seed": seed, "timeout": options.timeout or _TIMEOUT + options.latency, "case": str(work / "case")}
    settings |= {"tag": tag, "latency": max(options.latency, 2)}
    settings |= {"waves": str(work / "waves.vcd")} if options.waves else {}
    flags = {"steady": options.steady, "holds": is_fast(simulator)}
    command = [*program, *(f"+{name}={value}" for name, value in settings.items())]
    command += [f"+{name}" for name, given in flags.items() if given]
    environment, transcript = None, Transcript(tag)
    if not options.plain:
        steps = [(step.action.name, *step[1:]) for step in case.steps]
        (plan := work / "plan.json").write_text(json.dumps(settings | flags | {"steps": steps}))
        environment = cocotb_environment(f"{__package__}.cocotb_bench", COCOTB_TOP.stem, plan, simulator.name)
    with launched(command, options.seconds, environment) as running:
        for line in running.lines:
            transcript.add(line)
        require_room(work)
        return transcript, running.problem()


def simulate(
    sources: Sources, simulator: Simulator, folders: Sequence[Path], options: Options
) -> Generator[Outcome, None, None]:
    """An outcome for each case. They share one configuration."""
    cases = [read_case(folder) for folder in folders]
    with scratch_folder() as work:
        features = Features(cocotb=not options.plain, waves=bool(options.waves), quick=True, large=True)
        bench = with_package(_in_bench(sources, cases, plain=options.plain), cases[0].config, work)
        program = simulator.build(bench, work, features)
        for folder, case in zip(folders, cases, strict=True):
            with tempfile.TemporaryDirectory(dir=work) as name:
                Path(name, "case").symlink_to(folder.absolute())
                began, (transcript, problem) = time.monotonic(), _run(program, simulator, case, options, Path(name))
                if options.waves and (waves := Path(name, "waves.vcd")).exists():
                    shutil.move(waves, options.waves / f"{CHIP}-{case.name}.vcd")
            title = f"{CHIP}, case {case.name}"
            outcome = judge(title, folder, transcript, problem, sources.files, partial(findings, title, case))
            kind = "plain" if options.plain else "cocotb"
            yield replace(outcome, simulator=simulator.name, bench=kind, seconds=time.monotonic() - began)
