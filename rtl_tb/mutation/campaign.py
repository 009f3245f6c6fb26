"""One core's faults against its vectors."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from refmodel.golden.files.contents import Contents
from refmodel.progress import progress
from rtl_tb.mutation.faults import RULES, Fault, by_kind, faults_in
from rtl_tb.mutation.reasons import Reasons
from rtl_tb.mutation.subjects import Subject
from rtl_tb.mutation.trial import ICARUS, Trials, Verdict, limits_from, planted, program_digest
from rtl_tb.simulators.base import BuildError, Simulator

_ICARUS_CLOCKS = 30_000  # take about as long as a Verilator build, after which any case is quick


class UnsoundCoreError(Exception):
    """The core fails with no fault in it, so a failure would show nothing."""


@dataclass
class Mutant:
    fault: Fault
    digest: str
    reason: str | None  # why it is held to be equivalent
    killer: Verdict | None = None
    needs_bulky: bool = False  # only a case that is too large to commit killed it

    @property
    def unexplained(self) -> bool:
        return not (self.killer or self.reason)


@dataclass
class Campaign:
    block: str
    offered: int  # faults that the rules could write
    mutants: list[Mutant] = field(default_factory=list)
    broken: int = 0  # drawn but replaced, as they did not compile
    unchanged: int = 0  # or as they compiled to the sound core, or to an earlier mutant


@dataclass(frozen=True)
class Effort:
    count: int = 40
    seed: int = 0
    jobs: int = 1
    kinds: Collection[str] = tuple(RULES)


def _draw(subject: Subject, faults: list[Fault], seed: int, campaign: Campaign) -> Iterator[tuple[Fault, str]]:
    """Distinct faults that compile, from each kind in turn for as long as it has any."""
    seen, kinds = {program_digest(subject)}, deque(by_kind(faults, seed))
    while kinds:
        for fault in (kind := kinds.popleft()):
            try:
                with planted(subject, fault) as faulty:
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
    """Cases that the sound core has passed on one simulator, the quickest first."""

    def __init__(self, subject: Subject, simulator: Simulator, cases: Sequence[Contents], budget: int = 0) -> None:
        self._subject, self._trials, self._simulator = subject, Trials(subject, simulator), simulator
        sound = self._trials.run(subject, program_digest(subject), cases, budget=budget)
        if sound[-1].report:
            raise UnsoundCoreError(f"{sound[-1].report}\nThe core fails with no fault planted: see `refmodel cosim`.")
        self._limits = limits_from(sound)
        self.cases = list(cases[: len(sound)])

    def _hunt(self, mutant: Mutant) -> None:
        # Verilator refuses a few faults that Icarus took. That is no kill.
        with planted(self._subject, mutant.fault) as faulty, suppress(BuildError):
            last = self._trials.run(faulty, mutant.digest, self.cases, self._limits)[-1]
            mutant.killer = last if last.report else None

    def kill(self, mutants: Sequence[Mutant], jobs: int) -> None:
        pool, label = ThreadPoolExecutor(jobs), f"{self._subject.name} on {self._simulator.name}"
        try:
            list(progress(pool.map(self._hunt, mutants), label, len(mutants), "fault"))
        finally:
            pool.shutdown(cancel_futures=True)


def mutate(
    subject: Subject,
    cases: Sequence[Contents],
    bulky: Callable[[], Sequence[Contents]],
    fast: Simulator | None,
    reasons: Reasons,
    effort: Effort,
) -> Campaign:
    """Each fault meets the smallest cases on Icarus. One that survives meets the rest on the `fast` simulator.

    The `bulky` cases come last, and are made only if some fault needs them.
    """
    faults = [fault for fault in faults_in(subject.sources, subject.spared) if fault.kind in effort.kinds]
    campaign, cases = Campaign(subject.name, len(faults)), sorted(cases, key=lambda case: case.total_words)
    first = _Hunt(subject, ICARUS, cases, _ICARUS_CLOCKS if fast else 0)
    for fault, digest in islice(_draw(subject, faults, effort.seed, campaign), min(effort.count, len(faults))):
        campaign.mutants.append(Mutant(fault, digest, reasons.get((fault.file.name, fault.after))))
    first.kill(campaign.mutants, effort.jobs)
    left = [mutant for mutant in campaign.mutants if not mutant.killer]
    if left and (rest := [*cases[len(first.cases) :], *bulky()]):
        _Hunt(subject, fast or ICARUS, rest).kill(left, effort.jobs)
        usual = {case.folder.name for case in cases}
        for mutant in left:
            mutant.needs_bulky = mutant.killer is not None and mutant.killer.case not in usual
    return campaign
