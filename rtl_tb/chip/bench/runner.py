"""Runs system vectors on the chip."""

import json
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from refmodel.golden.catalog import CHIP
from refmodel.system.files import read_case
from refmodel.system.registers import BEAT
from rtl_tb.bench.launch import cocotb_environment, launched
from rtl_tb.bench.outcome import JobCost, Outcome
from rtl_tb.bench.runner import Options
from rtl_tb.chip.bench import PLAIN_BENCH
from rtl_tb.chip.bench.report import failure_report
from rtl_tb.chip.system.sources import SYSTEM_FILES
from rtl_tb.design.loading import with_package
from rtl_tb.simulators.base import Features, Simulator, Sources

_LEAST_BEATS = 1 << 18  # most sets fit, and so share one build
_TIMEOUT = 20_000  # clocks with nothing moving


def simulate(sources: Sources, simulator: Simulator, folders: Sequence[Path], options: Options) -> Iterator[Outcome]:
    """An outcome for each case. They share one configuration."""
    cases = [read_case(folder) for folder in folders]
    if options.plain:
        sizes = {"BEATS": max(len(case.before) // BEAT for case in cases), "STEPS": max(len(c.steps) for c in cases)}
        parameters = {name: str(max(1 << size.bit_length(), _LEAST_BEATS)) for name, size in sizes.items()}
        files = (*sources.files, *SYSTEM_FILES, PLAIN_BENCH)
        sources = replace(sources, files=files, top=PLAIN_BENCH.stem, parameters=parameters)
    with tempfile.TemporaryDirectory(prefix="refmodel-") as scratch:
        work = Path(scratch)
        features = Features(cocotb=not options.plain, waves=bool(options.waves), quick=True, large=True)
        program = simulator.build(with_package(sources, cases[0].config, work), work, features)
        link, waves, plan = work / "case", work / "waves.vcd", work / "plan.json"
        for folder, case in zip(folders, cases, strict=True):
            link.unlink(missing_ok=True)
            link.symlink_to(folder.absolute())  # Icarus opens only ASCII names
            seed = (zlib.crc32(case.name.encode(errors="replace")) + options.seed) % 2**30
            settings = {"seed": seed, "timeout": options.timeout or _TIMEOUT + options.latency}
            command = [*program, f"+case={link}", f"+latency={max(options.latency, 2)}"]
            command += [f"+{name}={value}" for name, value in settings.items()]
            command += ["+steady"] if options.steady else []
            command += [f"+waves={waves}"] if options.waves else []
            environment = None
            if not options.plain:
                steps = [(step.action.name, *step[1:]) for step in case.steps]
                plan.write_text(json.dumps(settings | {"folder": str(link), "steady": options.steady, "steps": steps}))
                environment = cocotb_environment(f"{__package__}.cocotb_bench", CHIP, plan, simulator.name)
            with launched(command, options.seconds, environment) as running:
                log = "".join(f"{line}\n" for line in running.lines)
                report = failure_report(case, log, running.problem())
            if options.waves and waves.exists():
                shutil.move(waves, options.waves / f"{CHIP}-{case.name}.vcd")
            costs = [JobCost(int(clocks), {}, {}) for clocks in re.findall(r"^(\d+) clocks$", log, re.MULTILINE)]
            bench = "plain" if options.plain else "cocotb"
            yield Outcome(folder, not report, report, log, costs, simulator=simulator.name, bench=bench)
