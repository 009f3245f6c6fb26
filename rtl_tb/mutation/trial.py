"""Runs a design, sound or faulty, through cases. Verdicts are kept by content."""

import hashlib
import json
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from refmodel.cache import cache_folder
from refmodel.golden.files.contents import Contents
from refmodel.outputs import output_file
from rtl_tb.bench.runner import Options
from rtl_tb.design.loading import with_package
from rtl_tb.mutation.faults import Fault
from rtl_tb.mutation.subjects import Subject
from rtl_tb.simulators.base import Features, Simulator
from rtl_tb.simulators.icarus import Icarus

ICARUS = Icarus()
QUICK = Options(plain=True, first=True)
_LONG_WAIT = 20_000  # clocks


class Verdict(NamedTuple):
    case: str
    report: str  # empty if the case passed
    clocks: int  # of its longest frame, at full rate
    simulated: int  # clocks in all its passes
    seconds: float


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@contextmanager
def planted(subject: Subject, fault: Fault) -> Iterator[Subject]:
    with tempfile.TemporaryDirectory(prefix="refmodel-") as folder:
        (copy := Path(folder, fault.file.name)).write_text(fault.text, encoding="utf-8")
        files = tuple(copy if file == fault.file else file for file in subject.sources.files)
        yield subject._replace(sources=replace(subject.sources, files=files))


def program_digest(subject: Subject) -> str:
    """Equal for two designs that elaborate to the same program. Raises BuildError if this one does not compile."""
    with tempfile.TemporaryDirectory(prefix="refmodel-") as name:
        folder = Path(name)
        command = ICARUS.build(with_package(subject.sources, subject.config, folder), folder, Features())
        program = Path(command[-1]).read_text(encoding="utf-8", errors="replace").partition("\n:file_names")[0]
    # Labels are the compiler's own addresses, and scopes and system tasks carry line numbers.
    labels: dict[str, str] = {}
    program = re.sub(r"0x[0-9a-f]+", lambda found: labels.setdefault(found[0], f"#{len(labels)}"), program)
    return _digest(re.sub(r'(?m)(\.scope .*"|%vpi_\S+)[ ,0-9]+', r"\1 ", program))


class Trials:
    """One simulator, for a design and its mutants."""

    def __init__(self, subject: Subject, simulator: Simulator) -> None:
        self._simulator = simulator
        self._bench = _digest(simulator.name, subject.bench)

    def _key(self, case: Contents) -> str:
        return _digest(self._bench, case.folder.name, case.hashes, case.source)

    def run(
        self, subject: Subject, digest: str, cases: Sequence[Contents], options: Options = QUICK, budget: int = 0
    ) -> list[Verdict]:
        """A verdict for each case, up to the first that fails, or that takes the clocks so far past a `budget`."""
        path, kept = cache_folder("mutation") / f"{digest}.json", {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            kept = {key: Verdict(*values) for key, values in json.loads(path.read_bytes()).items()}
        known, verdicts = len(kept), list[Verdict]()
        unknown = [case.folder for case in cases if self._key(case) not in kept]
        with closing(subject.run(subject.sources, self._simulator, unknown, options)) as fresh:
            for case in cases:
                if not (verdict := kept.get(self._key(case))):
                    outcome = next(fresh)
                    clocks = max((job.clocks for job in outcome.jobs), default=0)
                    verdict = Verdict(case.folder.name, outcome.report, clocks, outcome.simulated, outcome.seconds)
                    if outcome.judged:  # any other may have been interrupted, or starved of time
                        kept[self._key(case)] = verdict
                verdicts.append(verdict)
                if verdict.report or 0 < budget < sum(each.simulated for each in verdicts):
                    break
        if len(kept) > known:
            with output_file(path) as temporary:
                temporary.write_text(json.dumps(kept))
        return verdicts


def limits_from(sound: Sequence[Verdict]) -> Options:
    """Time-outs far beyond what the sound core needed, so that only a mutant that hangs meets them."""
    quiet = 2 * max(verdict.clocks for verdict in sound) + 5000
    timeout = quiet if quiet < _LONG_WAIT else None  # the bench's own, which the sound core has passed
    return replace(QUICK, timeout=timeout, seconds=round(30 + 10 * max(verdict.seconds for verdict in sound)))
