"""Video cases, captured from the passes that make the sprites."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from refmodel.config.settings import Config
from refmodel.golden.capture.calls import job_of
from refmodel.golden.capture.gmc_jobs import gmc_jobs
from refmodel.golden.capture.inner_jobs import inside_gme, inside_stitcher
from refmodel.golden.capture.recorder import Calls, Recorder, Recording, record
from refmodel.golden.case import Case
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.drawn.video import clip_jobs, takes_video
from refmodel.golden.expected import run_job
from refmodel.golden.size_limit import refuse_volume
from refmodel.golden.streams import Block, Job, Result
from refmodel.video.clip import Clip

Jobs = defaultdict[tuple[str, str], list[Job]]  # by block and case name

IN_GME = {"warper", "sampler", "accumulator", "solver", "composer"}
IN_STITCHER = {"warper", "blender"}
_ALSO_REGISTER = ("selector", "matcher", "starter", "gme", "renderer")
_CATCHES = {
    "video": "what shows only on real pictures",
    "video_registration": "what shows only when a frame is registered to its sprite",
    "video_inherited": "a result that is not carried from each frame to the next",
    "video_stitching": "what shows only when a real frame is laid on its sprite",
}


def direct_jobs(block: str, calls: Calls) -> list[Job]:
    jobs = [job_of(block, call) for call in calls[block]]
    if block == "decimator":  # a small frame passes straight through, which would prove little
        shifts = (job.registers["shift"] or 1 + number % 2 for number, job in enumerate(jobs))
        return [replace(job, registers=job.registers | {"shift": s}) for job, s in zip(jobs, shifts, strict=True)]
    return [job for job in jobs if block in ("starter", "gme") or all(beats.size for beats in job.inputs.values())]


def _inheriting(config: Config, jobs: list[Job]) -> Iterator[Job]:
    """The same frames, with gme left to its own last result, and to its own points until half have gone."""
    last: Job | None = None
    result: Result | None = None
    for job in jobs:
        if last and result:
            points, fresh = result.outputs["inherited"] | [0, 0, 0, 1], job.inputs["points"]
            follows = np.array_equal(last.memories["frame"][1], job.memories["frame"][0])
            points = points if follows and 2 * points.size > fresh.size else fresh
            job = Job(job.registers | {"inherit": 1}, {"points": points}, job.memories)
        last, result = job, run_job(block_named("gme"), config, job, result)
        yield job


def _add_gme_work(config: Config, recording: Recording, block_names: Collection[str], jobs: Jobs) -> None:
    tracking = direct_jobs("gme", recording.tracking)
    if "gme" in block_names:
        jobs["gme", "video_inherited"] += _inheriting(config, tracking)
    if IN_GME.intersection(block_names):
        for job in tracking:
            for block, inner in inside_gme(config, job, run_job(block_named("gme"), config, job, None)):
                if block in block_names:
                    jobs[block, "video"].append(inner)


def _add_stitcher_work(config: Config, recording: Recording, block_names: Collection[str], jobs: Jobs) -> None:
    """A case has one cell memory, so another starts whenever the host changes it, as for a new sprite."""
    memories, result = 0, None
    for call in recording.building["stitcher"]:
        job = job_of("stitcher", call)
        if "cell" in job.memories:
            memories, result = memories + 1, None
        if "stitcher" in block_names:
            jobs["stitcher", f"video_{memories}" if memories > 1 else "video"].append(job)
        if IN_STITCHER.intersection(block_names):
            for block, inner in inside_stitcher(config, job, (result or job).memories["cell"]):
                if block in block_names:
                    jobs[block, "video" if block == "blender" else "video_stitching"].append(inner)
            result = block_named("stitcher").model(config, job, result)


def recorder_for(config: Config, block_names: Collection[str]) -> Recorder:
    outer = [name for name, inner in (("gme", IN_GME), ("stitcher", IN_STITCHER)) if inner.intersection(block_names)]
    return Recorder(config, {*block_names, *outer})


def cases_of(recording: Recording, config: Config, block_names: Collection[str]) -> dict[str, list[Case]]:
    jobs: Jobs = defaultdict(list)
    for block in block_names:
        jobs[block, "video"] += direct_jobs(block, recording.tracking)
        if block in _ALSO_REGISTER:
            jobs[block, "video_registration"] += direct_jobs(block, recording.building)
    _add_gme_work(config, recording, block_names, jobs)
    _add_stitcher_work(config, recording, block_names, jobs)
    cases: dict[str, list[Case]] = {block: [] for block in block_names}
    for (block, name), each in jobs.items():
        if each:
            cases[block].append(Case(name, _CATCHES.get(name, _CATCHES["video"]), each, source=recording.source))
    return cases


def _stored_gmc_jobs(clip: Clip, config: Config) -> list[Job]:
    jobs: list[Job] = []
    for more in gmc_jobs(clip, config):
        jobs += more
        refuse_volume(sum(job.memories["reference"].nbytes for job in jobs))
    return jobs


def _luma_cases(clip: Clip, block: Block, config: Config) -> list[Case]:
    jobs: list[Job] = []
    for job in clip_jobs(block, config, clip) if takes_video(block, config) else ():
        jobs.append(job)
        refuse_volume(len(jobs) * sum(beats.nbytes for beats in job.inputs.values()))
    source: dict[str, object] = {"kind": "video", "video": Path(clip.name).name}
    return [Case("video", _CATCHES["video"], jobs, source=source)] if jobs else []


def video_cases(clip: Clip, config: Config, block_names: Collection[str]) -> dict[str, list[Case]]:
    """Each block's cases. One that the clip gives no work, as a single frame gives gme none, has none."""
    ours = [name for name in block_names if name in BLOCK_NAMES]
    cases = {name: _luma_cases(clip, block_named(name), config) for name in block_names if name not in ours}
    if ours:
        recording = record(clip, recorder_for(config, ours))
        cases |= cases_of(recording, config, ours)
        if "gmc" in ours and (jobs := _stored_gmc_jobs(clip, config)):
            cases["gmc"] = [Case("video", _CATCHES["video"], jobs, source=recording.source)]
    return cases
