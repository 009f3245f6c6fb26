"""Runs a design through cases on disk."""

import json
import shutil
import tempfile
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

from refmodel.golden.files.manifest import Manifest
from refmodel.golden.files.stored import verify_case
from refmodel.golden.real_size.conditions import conditions_of
from rtl_tb.bench.findings import findings
from rtl_tb.bench.judging import judge
from rtl_tb.bench.launch import cocotb_environment, launched
from rtl_tb.bench.outcome import Outcome
from rtl_tb.bench.plan import CASE_LINK, DUMP_FOLDER, OVER_BUDGET, Plan
from rtl_tb.bench.sources import write_bench
from rtl_tb.bench.transcript import Transcript, new_tag
from rtl_tb.design.loading import Design, with_package
from rtl_tb.simulators.base import Features, Simulator
from rtl_tb.simulators.scratch import require_room, scratch_folder

# The plain bench's plusarg for each of the harness's inputs.
_PLUSARGS = {
    "case_seed": "seed",
    "case_latency": "latency",
    "sweep_clocks": "sweep",
    "most_clocks": "clocks",
    "budget": "budget",
}
_FLAGS = {"steady_only": "steady", "crawl": "crawl", "holds": "holds"}


@dataclass(frozen=True)
class Options:
    plain: bool = False  # the SystemVerilog bench, not cocotb's
    steady: bool = False  # only the pass with no stalls
    latency: int = 8  # of the memories in that pass
    seed: int = 0
    timeout: int | None = None  # clocks with nothing moving; by default it grows with the input
    first: bool = False  # stop at the first wrong beat, with a short report
    most_clocks: int = 0  # in a pass; 0 is no limit
    seconds: float | None = None  # for each start of the simulator
    waves: Path | None = None  # a folder that gets BLOCK-CASE.vcd
    coverage: Path | None = None  # a folder that gets Verilator's counts
    only_cocotb: bool = False  # the plain bench may not take over the long cases


class Simulation:
    """A design in its bench, built once. Every path that it sees is in `folder`, as Icarus opens only ASCII names."""

    def __init__(self, design: Design, simulator: Simulator, options: Options, folder: Path, quick: bool) -> None:
        self.design, self.simulator, self.options, self.folder = design, simulator, options, folder
        self.tag = new_tag()
        files, self._top = write_bench(design, folder, plain=options.plain)
        sources = replace(design.sources, files=(*files, *design.sources.files), top=self._top, parameters={})
        features = Features(not options.plain, bool(options.waves), bool(options.coverage), quick)
        self._program = simulator.build(with_package(sources, design.config, folder), folder, features)

    def command(self, case: Path) -> list[str]:
        command = [*self._program, f"+case={case}", f"+tag={self.tag}"]
        if self.options.timeout:
            command.append(f"+timeout={self.options.timeout}")
        return command

    def run(self, cases: Sequence[Manifest], budget: int = 0) -> Iterator[Outcome]:
        """An outcome for each case, in order. With a `budget`, it stops short once that many clocks have gone."""
        left, one_by_one = list(cases), self.options.plain or self.options.waves
        while left:
            with tempfile.TemporaryDirectory(dir=self.folder) as folder:
                for outcome in self._start(left[:1] if one_by_one else list(left), budget, Path(folder)):
                    if not outcome:
                        return
                    del left[0]
                    budget = budget and max(budget - outcome.simulated, 1)
                    yield outcome

    def _settings(self, case: Manifest, budget: int = 0) -> dict[str, int]:
        """The harness's inputs for a case: the same alone or among others."""
        conditions, options = conditions_of(case.source), self.options
        return {
            "case_seed": (zlib.crc32(case.folder.name.encode(errors="replace")) + 3 * options.seed) % 2**30,
            "case_latency": max(options.latency, conditions.latency),
            "steady_only": options.steady or conditions.steady,
            "crawl": conditions.crawl,
            "holds": conditions.holds,
            "sweep_clocks": self.simulator.sweep_clocks if conditions.sweep else 0,
            "most_clocks": options.most_clocks,
            "budget": budget,
        }

    def _plain_arguments(self, case: Manifest, budget: int, folder: Path) -> list[str]:
        (folder / CASE_LINK).symlink_to(case.folder.absolute())
        (folder / DUMP_FOLDER).mkdir()
        settings = self._settings(case, budget)
        numbers = [f"+{word}={settings[name]}" for name, word in _PLUSARGS.items()]
        return numbers + [f"+{word}" for name, word in _FLAGS.items() if settings[name]]

    def _cocotb_environment(self, cases: Sequence[Manifest], budget: int, folder: Path) -> dict[str, str]:
        ports, lanes = self.design.block.ports(self.design.config), self.design.wiring.lanes
        plan = Plan(
            [(str(case.folder.absolute()), self._settings(case, budget)) for case in cases],
            [stream.name for stream in ports.inputs],
            [stream.name for stream in ports.outputs],
            {s.name: (lanes[s.name], s.data_bits) for s in (*ports.inputs, *ports.outputs) if s.name in lanes},
            self.tag,
        )
        (plan_file := folder / "plan.json").write_text(json.dumps(asdict(plan)))
        return cocotb_environment("rtl_tb.bench.cocotb_bench", self._top, plan_file, self.simulator.name)

    def _start(self, cases: Sequence[Manifest], budget: int, folder: Path) -> Iterator[Outcome | None]:
        """One start of the simulator: an outcome for each case that it reaches, and for the first in any event."""
        options, waves, counts = self.options, folder / "waves.vcd", folder / "coverage.dat"
        command = [*self.command(folder / CASE_LINK), "+first" if options.first else f"+dump={folder / DUMP_FOLDER}"]
        if options.waves:
            command.append(f"+waves={waves}")
        if options.coverage:
            command.append(f"+verilator+coverage+file+{counts}")
        if options.plain:
            command += self._plain_arguments(cases[0], budget, folder)
        environment = None if options.plain else self._cocotb_environment(cases, budget, folder)
        number, transcript, began = 0, Transcript(self.tag), time.monotonic()
        with launched(command, options.seconds, environment) as running:
            for line in running.lines:
                if transcript.add(line) == f"CASE {number + 1}":
                    transcript.passes[-1].log.pop()
                    yield self._judge(cases[number], transcript, folder / f"{DUMP_FOLDER}{number}", None, began)
                    number, transcript, began = number + 1, Transcript(self.tag, was_reset=True), time.monotonic()
            require_room(folder)
            problem = running.problem()
        for made, kept in ((waves, options.waves), (counts, options.coverage)):
            if kept and made.exists():
                shutil.move(made, kept / f"{self.design.block.name}-{cases[0].folder.name}{made.suffix}")
        dump = folder / (DUMP_FOLDER if options.plain else f"{DUMP_FOLDER}{number}")
        yield self._judge(cases[number], transcript, dump, problem, began)

    def _judge(
        self, case: Manifest, transcript: Transcript, dump: Path, problem: str | None, began: float
    ) -> Outcome | None:
        if OVER_BUDGET in transcript.passes[-1].said and not transcript.assertion:
            return None
        seconds, latency = time.monotonic() - began, self._settings(case)["case_latency"]
        outcome = self.outcome(case.folder, transcript, None if self.options.first else dump, problem, latency)
        return replace(outcome, seconds=seconds)

    def outcome(
        self, case: Path, transcript: Transcript, dump: Path | None, problem: str | None, latency: int
    ) -> Outcome:
        design, title = self.design, f"{self.design.block.name}, case {case.name}"
        resets = ("low" if link.signal == "rst" else "high" for link in design.wiring.links if link.key == "reset")
        polarity = next(resets, None)
        explain = partial(findings, title=title, case=case, dump=dump, latency=latency, other_polarity=polarity)
        outcome = judge(title, case, transcript, problem, design.sources.files, explain)
        bench = "plain" if self.options.plain else "cocotb"
        return replace(outcome, simulator=self.simulator.name, bench=bench, latency=latency)


@contextmanager
def built(design: Design, simulator: Simulator, options: Options, *, quick: bool = False) -> Iterator[Simulation]:
    """A `quick` build compiles sooner, and runs slower."""
    with scratch_folder() as folder:
        yield Simulation(design, simulator, options, folder, quick)


def simulate(
    design: Design, simulator: Simulator, cases: Sequence[Path], options: Options | None = None
) -> Iterator[Outcome]:
    """An outcome for each case's folder, in order. Cases that are damaged, or for other widths, are refused first."""
    manifests = [verify_case(case, design.config) for case in cases]
    with built(design, simulator, options or Options()) as simulation:
        yield from simulation.run(manifests)
