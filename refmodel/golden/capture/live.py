"""A block's jobs one at a time, as the firmware starts them, for a clip of any length."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refmodel.chip.datapath import ChipDatapath
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.capture.calls import job_of
from refmodel.golden.capture.gmc_jobs import gmc_jobs
from refmodel.golden.capture.inner_jobs import inside_gme, inside_stitcher
from refmodel.golden.capture.recorder import Call
from refmodel.golden.capture.video import IN_GME, IN_STITCHER, direct_jobs
from refmodel.golden.case import Case
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.drawn.video import clip_jobs, takes_video
from refmodel.golden.expected import Golden, answer, run_job
from refmodel.golden.streams import Block, Job
from refmodel.sprites.passes import first_pass, second_pass
from refmodel.stage import current_stage
from refmodel.video.clip import Clip


class Window(NamedTuple):
    """Where the part of a writable memory that a job holds lies in the whole."""

    left: int
    top: int
    memory_width: int
    memory_height: int


class LiveJob(NamedTuple):
    golden: Golden  # a case of one job
    window: Window | None = None

    def whole(self) -> Golden:
        """As a case that stands alone. Beyond the window, the memory is empty."""
        if not self.window:
            return self.golden
        (job,), (left, top, width, height) = self.golden.case.jobs, self.window
        _, lines, columns, _ = job.memories["cell"].shape
        cells = np.pad(
            job.memories["cell"], [(0, 0), (top, height - top - lines), (left, width - left - columns), (0, 0)]
        )
        case = replace(self.golden.case, jobs=[replace(job, memories=job.memories | {"cell": cells})])
        return answer(self.golden.block, self.golden.config, case)


def _at_the_corner(call: Call) -> tuple[Job, Window]:
    """A stitcher's job on its window alone: a whole sprite for each frame would cost far more than the work."""
    regs, warp, cells = call["regs"], call["warp"], call["cells"]
    covered = cells[:, regs.top : regs.top + warp.source_height, regs.left : regs.left + warp.source_width]
    job = job_of("stitcher", call | {"cells": covered, "regs": regs._replace(left=0, top=0)})
    return job, Window(regs.left, regs.top, cells.shape[2], cells.shape[1])


def _answered(block: Block, config: Config, clip: Clip, job: Job, stage: str, frame: int) -> Golden:
    source: dict[str, object] = {"kind": "video", "video": clip.name, "pass": stage, "frame": clip.first + frame}
    return answer(block, config, Case("video", "what one job of a clip showed", [job], source=source))


class _Forwarder(ChipDatapath):
    def __init__(self, block: Block, config: Config, clip: Clip, take: Callable[[LiveJob], None]) -> None:
        super().__init__(config)
        self._block, self._clip, self._take, self._turn = block, clip, take, threading.Lock()

    def _answered(self, job: Job) -> Golden:
        stage = current_stage()
        return _answered(self._block, self.config, self._clip, job, stage.name, stage.frame)

    def _jobs(self, called: str, call: Call) -> Iterator[LiveJob]:
        block, config = self._block.name, self.config
        inner: Iterator[tuple[str, Job]] = iter(())
        if called == block == "stitcher":
            job, window = _at_the_corner(call)
            golden = self._answered(job)
            placed = replace(job, registers=job.registers | {"left": window.left, "top": window.top})
            yield LiveJob(replace(golden, case=replace(golden.case, jobs=[placed])), window)
        elif called == "stitcher" and block in IN_STITCHER:
            job, _ = _at_the_corner(call)
            inner = inside_stitcher(config, job, job.memories["cell"])
        elif called == "gme" and block in IN_GME:
            job = job_of("gme", call)
            inner = inside_gme(config, job, run_job(block_named("gme"), config, job, None))
        else:
            inner = ((block, job) for job in direct_jobs(block, defaultdict(list, {called: [call]})))
        yield from (LiveJob(self._answered(job)) for name, job in inner if name == block)

    def tap(self, block: str, /, **operands: object) -> None:
        with self._turn:
            for live in self._jobs(block, operands):
                self._take(live)


def _play_gmc(clip: Clip, block: Block, config: Config, take: Callable[[LiveJob], None]) -> int:
    frames = 0
    for jobs in gmc_jobs(clip, config, with_stream=True):
        for job in jobs:
            take(LiveJob(_answered(block, config, clip, job, "prediction", frames)))
        frames += 1
    return frames


def _play_luma(clip: Clip, block: Block, config: Config, take: Callable[[LiveJob], None]) -> int:
    if not takes_video(block, config):
        raise InputError(f"{block.name} takes no frames that a clip could give: leave out --video")
    frames, result = 0, None
    for frames, job in enumerate(clip_jobs(block, config, clip), 1):
        source = {"kind": "video", "video": clip.name, "pass": "reading", "frame": clip.first + frames - 1}
        result = run_job(block, config, job, result)
        take(
            LiveJob(
                Golden(block, config, Case("video", "what one job of a clip showed", [job], source=source), [result])
            )
        )
    return frames


def play(clip: Clip, block: Block, config: Config, take: Callable[[LiveJob], None]) -> int:
    """Make a clip's sprites, give `take` each job that the block gets, and return the number of frames."""
    if block.name == "gmc":
        return _play_gmc(clip, block, config, take)
    if block.name not in BLOCK_NAMES:
        return _play_luma(clip, block, config, take)
    datapath = _Forwarder(block, config, clip, take)
    tracked = first_pass(clip, datapath)
    for _ in second_pass(tracked, datapath):
        pass
    return len(tracked.steps)
