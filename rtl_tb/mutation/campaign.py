"""One core's faults against its vectors."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from refmodel.progress import progress
from rtl_tb.design import Design
from rtl_tb.mutation.faults import Fault, by_kind, faults_in
from rtl_tb.mutation.reasons import Reasons
from rtl_tb.mutation.trial import Trials, Verdict, limits_from, planted, program_digest
from rtl_tb.simulators.base import BuildError


class UnsoundCoreError(Exception):
    """The core fails with no fault in it, so a failure would show nothing."""


@dataclass
class Mutant:
    fault: Fault
    digest: str
    reason: str | None  # why it is held to be equivalent
    killer: Verdict | None = None
    bulky_killer: Verdict | None = None  # from the cases that are too large to commit

    @property
    def unexplained(self) -> bool:
        return not (self.killer or self.bulky_killer or self.reason)


@dataclass
class Campaign:
    stem: str
    offered: int  # faults that the rules could write
    mutants: list[Mutant] = field(default_factory=list)
    broken: int = 0  # drawn but replaced, as they did not compile
    unchanged: int = 0  # or as they compiled to the sound core, or to an earlier mutant


@dataclass(frozen=True)
class Effort:
    count: int = 40
    seed: int = 0
    jobs: int = 1


def _draw(design: Design, faults: list[Fault], seed: int, campaign: Campaign) -> Iterator[tuple[Fault, str]]:
    """Distinct faults that compile, from each kind in turn for as long as it has any."""
    seen, kinds = {program_digest(design)}, deque(by_kind(faults, seed))
    while kinds:
        for fault in (kind := kinds.popleft()):
            try:
                with planted(design, fault) as faulty:
                    digest = program_digest(faulty)
            except BuildError:
                campaign.broken += 1
                continue
            if digest in seen:
                campaign.unchanged += 1
                continue
            seen.add(digest)
            kinds.append(kind)
            yield fault, digest
            break


class _Hunt:
    """Cases that the sound core has passed."""

    def __init__(self, design: Design, cases: Sequence[Path]) -> None:
        self._design, self._trials = design, Trials(design, cases)
        sound = self._trials.run(design, program_digest(design))
        if sound[-1].report:
            raise UnsoundCoreError(f"{sound[-1].report}\nThe core fails with no fault planted: see `refmodel cosim`.")
        self._limits = limits_from(sound)

    def _killer(self, mutant: Mutant) -> Verdict | None:
        with planted(self._design, mutant.fault) as faulty:
            last = self._trials.run(faulty, mutant.digest, self._limits)[-1]
        return last if last.report else None

    def killers(self, mutants: Sequence[Mutant], jobs: int, label: str) -> list[Verdict | None]:
        pool = ThreadPoolExecutor(jobs)
        try:
            return list(progress(pool.map(self._killer, mutants), label, len(mutants), "fault"))
        finally:
            pool.shutdown(cancel_futures=True)


def mutate(
    design: Design,
    files: Iterable[Path],
    cases: Sequence[Path],
    bulky: Sequence[Path],
    reasons: Reasons,
    effort: Effort,
) -> Campaign:
    """Plant faults in `files`. What `cases` miss, and no reason explains, then meets the `bulky` cases."""
    stem, hunt, faults = design.block.stem, _Hunt(design, cases), faults_in(files)
    campaign = Campaign(stem, len(faults))
    for fault, digest in islice(_draw(design, faults, effort.seed, campaign), min(effort.count, len(faults))):
        campaign.mutants.append(Mutant(fault, digest, reasons.get((fault.file.name, fault.after))))
    for mutant, killer in zip(campaign.mutants, hunt.killers(campaign.mutants, effort.jobs, stem), strict=True):
        mutant.killer = killer
    if bulky and (left := [mutant for mutant in campaign.mutants if mutant.unexplained]):
        killers = _Hunt(design, bulky).killers(left, effort.jobs, f"{stem}, bulky cases")
        for mutant, killer in zip(left, killers, strict=True):
            mutant.bulky_killer = killer
    return campaign
