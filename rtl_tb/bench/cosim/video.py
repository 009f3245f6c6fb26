"""A core in step with the model over a whole clip: one simulation, with no reset, that is fed job by job."""

import re
import shutil
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from refmodel.errors import InputError
from refmodel.golden.capture.live import LiveJob, play
from refmodel.golden.coverage import FunctionalCoverage
from refmodel.golden.files.manifest import read_manifest
from refmodel.golden.files.stored import write_case
from refmodel.outputs import output_folder
from refmodel.progress import note
from refmodel.video.clip import Clip
from rtl_tb.bench.cosim.verdict import Cosimulation
from rtl_tb.bench.launch import Running, launched
from rtl_tb.bench.outcome import JobCost, Outcome
from rtl_tb.bench.runner import Options, Simulation, built
from rtl_tb.bench.transcript import Transcript
from rtl_tb.design.loading import Design
from rtl_tb.simulators.base import Simulator

_NEXT, _DONE = re.compile(r"NEXT (\d+)"), re.compile(r"frame \d+: (\d+) clocks")
_WRONG = re.compile(r"WRONG: .*, in frame (\d+)")
_KEPT_BEHIND = 2  # finished jobs: a memory is compared only after its job has ended
_JOBS_A_NOTE = 50


class _EndedError(Exception):
    """The simulation is over, so the firmware need not go on."""


class _InStep:
    """Each job is a numbered folder, which is written when the bench asks for it and removed once it has passed."""

    def __init__(self, simulation: Simulation, reached: FunctionalCoverage, processes: ExitStack) -> None:
        self._simulation, self._reached, self._processes = simulation, reached, processes
        self._folder, self._transcript = simulation.folder / "jobs", Transcript(simulation.tag)
        self._running: Running | None = None
        self._ended, self._clocks, self._done, self._began = False, 0, 0, time.monotonic()
        self.held: dict[int, LiveJob] = {}
        self.written = 0
        self.failing: int | None = None

    def take(self, live: LiveJob) -> None:
        if self._ended:
            raise _EndedError
        write_case(folder := self._folder / str(self.written), live.golden)
        for memory in live.golden.ports.memories:
            if memory.writable and live.window:
                (folder / f"{memory.name}.window").write_text("{} {} {} {}\n".format(*live.window))
        self._reached.add(live.golden)
        self.held[self.written] = live
        self.written += 1
        if self._running:
            self._running.reply(b"y")
        else:
            options = self._simulation.options
            command = [*self._simulation.command(self._folder), "+parts", "+steady", "+first"]
            self._running = self._processes.enter_context(launched([*command, f"+latency={options.latency}"], None))
        self._serve(self._running, more=True)

    def _serve(self, running: Running, *, more: bool) -> None:
        """Until the bench asks for a job that is yet to be made, or ends."""
        for line in running.lines:
            said = self._transcript.add(line) or ""
            if self._transcript.assertion:
                running.stop()
                break
            if asked := _NEXT.fullmatch(said):
                if more and int(asked[1]) == self.written:
                    return
                running.reply(b"y" if int(asked[1]) < self.written else b"n")
            elif self.failing is None and said.startswith(("WRONG: ", "FAULT: ")):
                self.failing = int(wrong[1]) if (wrong := _WRONG.fullmatch(said)) else self._done
            elif self.failing is None and (done := _DONE.fullmatch(said)):
                self._job_done(int(done[1]))
        self._ended = True

    def _job_done(self, clocks: int) -> None:
        self._clocks, self._done = self._clocks + clocks, self._done + 1
        self._transcript.forget()
        if self.held.pop(old := self._done - 1 - _KEPT_BEHIND, None):
            shutil.rmtree(self._folder / str(old))
        if self._done % _JOBS_A_NOTE == 0:
            note(f"  {self._simulation.design.block.name}: {self._done} jobs match")

    def finish(self, name: str) -> Outcome | None:
        """None if there was no job."""
        if not self._running:
            return None
        if not self._ended:
            self._running.reply(b"n")
            self._serve(self._running, more=False)
        latency = self._simulation.options.latency
        outcome = self._simulation.outcome(Path(name), self._transcript, None, self._running.problem(), latency)
        if not outcome.passed and self.failing not in self.held:
            self.failing = min(self._done, self.written - 1)
        return replace(outcome, jobs=[JobCost(self._clocks, {}, {})], seconds=time.monotonic() - self._began)


def _replayed(simulation: Simulation, outcome: Outcome, number: int, live: LiveJob, saved: Path) -> Outcome:
    """Save the job, and run it alone for the full report."""
    with output_folder(saved, "vectors") as staging:
        write_case(staging, live.whole())
    source, (alone,) = live.golden.case.source, simulation.run([read_manifest(saved)])
    lines = [f"Job {number} fails, in frame {source['frame']} of the {source['pass']} pass. It is saved in {saved}."]
    if alone.passed:
        lines += [outcome.report, "Run alone after a reset, the job passes: the fault needs the jobs before it."]
    else:
        lines.append(alone.report)
    return replace(outcome, report="\n".join(lines))


def cosimulate_video(design: Design, simulator: Simulator, clip: Clip, options: Options, saved: Path) -> Cosimulation:
    """It runs at full rate in the plain bench. The first job that fails is written to `saved`, as a case."""
    found, frames = Cosimulation(design, FunctionalCoverage(design.block, design.config), steady=True), 0
    note(f"building {design.sources.top} on {simulator.name}...")
    with built(design, simulator, replace(options, plain=True, steady=True)) as simulation, ExitStack() as processes:
        in_step = _InStep(simulation, found.reached, processes)
        with suppress(_EndedError):
            frames = play(clip, design.block, design.config, in_step.take)
        if not (outcome := in_step.finish("video")):
            raise InputError(f"{clip.name} gives the {design.block.name} no work: take more frames, or other settings")
        if in_step.failing is not None:
            outcome = _replayed(simulation, outcome, in_step.failing, in_step.held[in_step.failing], saved)
            found.saved = saved
    found.outcomes, found.reached.jobs_in_a_row, found.video_frames = [outcome], in_step.written, frames
    return found
