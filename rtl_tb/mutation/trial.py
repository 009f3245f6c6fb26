"""Runs a design, sound or faulty, through cases. Verdicts are kept by content."""

import hashlib
import json
import re
import tempfile
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from refmodel.cache import cache_folder
from refmodel.golden.files.manifest import Manifest
from refmodel.outputs import output_file
from rtl_tb.bench.outcome import Outcome
from rtl_tb.bench.runner import Options, built
from rtl_tb.bench.sources import bench_texts, library_of
from rtl_tb.design.loading import Design, with_package
from rtl_tb.mutation.faults import Fault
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
def planted(design: Design, fault: Fault) -> Iterator[Design]:
    with tempfile.TemporaryDirectory(prefix="refmodel-") as folder:
        (copy := Path(folder, fault.file.name)).write_text(fault.text, encoding="utf-8")
        yield design.with_files([copy if file == fault.file else file for file in design.sources.files])


def program_digest(design: Design) -> str:
    """Equal for two designs that elaborate to the same program. Raises BuildError if this one does not compile."""
    with tempfile.TemporaryDirectory(prefix="refmodel-") as name:
        folder = Path(name)
        command = ICARUS.build(with_package(design.sources, design.config, folder), folder, Features())
        program = Path(command[-1]).read_text(encoding="utf-8", errors="replace").partition("\n:file_names")[0]
    # Labels are the compiler's own addresses, and scopes and system tasks carry line numbers.
    labels: dict[str, str] = {}
    program = re.sub(r"0x[0-9a-f]+", lambda found: labels.setdefault(found[0], f"#{len(labels)}"), program)
    return _digest(re.sub(r'(?m)(\.scope .*"|%vpi_\S+)[ ,0-9]+', r"\1 ", program))


class Trials:
    """One simulator, for a design and its mutants."""

    def __init__(self, design: Design, simulator: Simulator) -> None:
        self._simulator = simulator
        library = [file.read_bytes() for file in library_of(design.wiring)]
        self._bench = _digest(simulator.name, bench_texts(design), library)

    def _key(self, case: Manifest) -> str:
        return _digest(self._bench, case.folder.name, case.hashes, case.source)

    def _outcomes(
        self, design: Design, cases: Sequence[Manifest], options: Options
    ) -> Generator[tuple[Outcome, float], None, None]:
        """With the seconds that each took. Nothing is built until one is asked for."""
        with built(design, self._simulator, options, quick=True) as simulation:
            for case in cases:
                start, (outcome,) = time.monotonic(), simulation.run([case])
                yield outcome, time.monotonic() - start

    def run(
        self, design: Design, digest: str, cases: Sequence[Manifest], options: Options = QUICK, budget: int = 0
    ) -> list[Verdict]:
        """A verdict for each case, up to the first that fails, or that takes the clocks so far past a `budget`."""
        path, kept = cache_folder("mutation") / f"{digest}.json", {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            kept = {key: Verdict(*values) for key, values in json.loads(path.read_bytes()).items()}
        known, verdicts = len(kept), list[Verdict]()
        with closing(self._outcomes(design, [case for case in cases if self._key(case) not in kept], options)) as fresh:
            for case in cases:
                if not (verdict := kept.get(self._key(case))):
                    outcome, seconds = next(fresh)
                    clocks = max((job.clocks for job in outcome.jobs), default=0)
                    verdict = Verdict(case.folder.name, outcome.report, clocks, outcome.simulated, seconds)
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
