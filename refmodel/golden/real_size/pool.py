"""Small jobs of a block, from which cases are put together."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.case import Case
from refmodel.golden.drawn.sized import real_size_of
from refmodel.golden.expected import Golden, run_job
from refmodel.golden.streams import Block, Job, Result
from refmodel.golden.suite import coverage_bins, random_jobs

_DRAWS, _FEW_WORDS = 24, 32


class Pool:
    """Each job here stands alone: it carries any writable memory. `chained` makes a case's jobs of them."""

    def __init__(self, block: Block, config: Config, rng: np.random.Generator) -> None:
        self.block, self.config, self.rng, self.ports = block, config, rng, block.ports(config)
        self._writable = [memory.name for memory in self.ports.memories if memory.writable]

    def result(self, job: Job) -> Result | None:
        """What it gives after a reset, or None if it is not legal."""
        try:
            return run_job(self.block, self.config, job, None)
        except InputError:
            return None

    def alone(self, jobs: list[Job]) -> Iterator[Job]:
        given = {name: jobs[0].memories[name] for name in self._writable}
        return (replace(job, memories=job.memories | given) for job in jobs)

    def chained(self, jobs: Iterable[Job]) -> list[Job]:
        """A writable memory is given once, and large enough for them all."""
        jobs = [replace(job, memories=dict(job.memories)) for job in jobs]
        for name in self._writable:
            given = [job.memories.pop(name) for job in jobs]
            spare = np.max([each.shape for each in given], axis=0) - given[0].shape
            jobs[0].memories[name] = np.pad(given[0], [(0, more) for more in spare], "wrap")
        return jobs

    def drawn(self, count: int) -> list[Job]:
        jobs: list[Job] = []
        while len(jobs) < count:
            jobs += self.alone(random_jobs(self.block, self.config, self.rng))
        return jobs[:count]

    def corners(self) -> list[Job]:
        cases = self.block.corner_cases(self.config) if self.block.corner_cases else ()
        return [job for case in cases if not case.bulky for job in self.alone(case.jobs)]

    def words(self, job: Job) -> int:
        """Beats in, out and traced, and words of memory written: a measure of its clocks. 0 if it is not legal."""
        if not (result := self.result(job)):
            return 0
        changed = sum(int((result.memories[name] != job.memories[name]).any(-1).sum()) for name in result.memories)
        arrays = (*job.inputs.values(), *result.outputs.values(), *result.traces.values())
        return changed + sum(array[..., 0].size for array in arrays)

    def is_whole(self, job: Job) -> bool:
        """Whether it goes through every stage of the block."""
        wanted, result = real_size_of(self.block, self.config).whole_job, self.result(job)
        if not wanted or not result:
            return bool(result)
        return coverage_bins(Golden(self.block, self.config, Case("", "", [job]), [result])).get(wanted, False)

    @cached_property
    def typical(self) -> list[Job]:
        """Random jobs: the whole ones first, and of those the shortest that are not trivial."""
        return sorted(
            self.drawn(_DRAWS), key=lambda job: (not self.is_whole(job), self.words(job) < _FEW_WORDS, self.words(job))
        )

    @cached_property
    def _most_words(self) -> int:
        return 4 * max(map(self.words, self.typical))

    def is_cheap(self, job: Job) -> bool:
        """Whether it is legal, and not far longer than the typical ones, as a register that sets a size may make it."""
        return 0 < self.words(job) <= self._most_words

    def cropped(self, job: Job, beats: int) -> Job:
        """One line of so many beats, if the block allows that; otherwise the job as it is."""
        short = replace(job, inputs={name: array[:1, :beats] for name, array in job.inputs.items()})
        return short if self.result(short) and self.is_whole(short) else job
