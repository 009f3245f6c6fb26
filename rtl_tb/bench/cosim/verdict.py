"""What a co-simulation found, and what a pass does not vouch for."""

import shlex
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from refmodel.golden.coverage import FunctionalCoverage
from rtl_tb.bench.coverage import Coverage
from rtl_tb.bench.results import Results
from rtl_tb.design.loading import Design
from rtl_tb.design.wiring.check import unread_outputs

_LABELS = {"sizes": "sizes", "coverage_bins": "coverage bins", "field_bits": "field bits that never toggled"}


def _wrapped(label: str, items: list[str], separator: str = "; ") -> str:
    text = f"{label}: {separator.join(items)}."
    return textwrap.fill(text, 120, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)


def _plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


@dataclass
class Cosimulation(Results):
    design: Design
    reached: FunctionalCoverage
    coverage: Coverage | None = None
    video_frames: int = 0  # of a clip that ran in step with the model
    saved: Path | None = None  # the job of a video that failed, as a case

    @property
    def block(self) -> str:
        return self.design.block.name

    def _timings_missed(self) -> Iterator[str]:
        if not any(outcome.held for outcome in self.outcomes):
            yield "each output and memory held until the core stops"
        steps = [outcome.sweep_step for outcome in self.outcomes if outcome.sweep_step]
        if self.design.wiring.has_reset and 1 not in steps:
            yield "a reset on every clock of a job" + (f" (one in {min(steps)} was tried)" if steps else "")

    @property
    def not_reached(self) -> dict[str, list[str]]:
        """Nothing is worked out for a run that failed."""
        if self.failures:
            return {kind: [] for kind in _LABELS}
        return {
            "sizes": [*self.reached.sizes_missed(), *self._timings_missed()],
            "coverage_bins": self.reached.bins_missed(),
            "field_bits": list(self.reached.bits_missed()),
        }

    @property
    def sizes_run(self) -> list[str]:
        return [] if self.failures else list(self.reached.sizes_run())

    @property
    def unchecked(self) -> list[str]:
        """What no check looked at, whatever the cases held."""
        design, wiring = self.design, self.design.wiring
        outputs = {stream.name for stream in design.block.ports(design.config).outputs}
        found = [
            f"back-pressure on `{name}`" if key == "ready" else f"t{key} on `{name}`"
            for name, key in sorted(wiring.absent)
            if key != "valid" and (name in outputs or name.endswith("_request"))
        ]
        kept = {link.stream for link in wiring.links if link.is_enable}
        found += [f"tkeep on `{name}`" for name in wiring.lanes if name in outputs and name not in kept]
        found += [f"output `{pin}`" for pin in unread_outputs(wiring, design.ports)]
        found += wiring.buses.unchecked()
        if self.steady:
            found.append("stalls")
        if self.steady or not wiring.has_reset:
            found.append("a reset in mid-stream")
        if blind := sum(outcome.simulator == "verilator" for outcome in self.outcomes):
            found.append(f"X and Z in the {_plural(blind, 'case')} on Verilator")
        return found + self.excused

    @property
    def caveats(self) -> list[str]:
        """The lines that end a pass."""
        missed, lines = self.not_reached, []
        for why in dict.fromkeys(self.not_run.values()):
            lines.append(
                _wrapped(f"Not run, {why}", [name for name in self.not_run if self.not_run[name] == why], ", ")
            )
        lines += [_wrapped("Sizes run", self.sizes_run)] if self.sizes_run else []
        lines += [_wrapped(f"Not reached, {label}", missed[kind]) for kind, label in _LABELS.items() if missed[kind]]
        if not self.failures and not any(missed.values()):
            lines.append("  Every coverage bin and field bit was reached.")
        if self.unchecked and not self.failures:
            lines.append(_wrapped("Not checked", self.unchecked))
        return lines

    @property
    def costs(self) -> str:
        """An indented line for each frame."""
        return "".join(
            f"\n  {outcome.case.name}, frame {number}: {job.clocks} clocks"
            + "".join(f"; `{name}` {reads} reads, {job.writes[name]} writes" for name, reads in job.reads.items())
            for outcome in self.outcomes
            for number, job in enumerate(outcome.jobs)
        )

    def _rates(self) -> tuple[int, float | None, float | None]:
        """Input beats; then clocks per beat, in all and within frames, from the cases that have no long waits."""
        passed = [outcome for outcome in self.outcomes if outcome.passed]
        usual = [each for each in passed if each.latency == min(outcome.latency for outcome in passed)]
        if not (beats := sum(outcome.beats for outcome in usual)):
            return 0, None, None
        clocks, refusals = sum(each.clocks for each in usual), sum(each.refusals for each in usual)
        return sum(outcome.beats for outcome in passed), clocks / beats, 1 + refusals / beats

    def summary(self) -> dict[str, object]:
        beats, overall, within = self._rates()
        cases = {
            outcome.case.name: {
                "passed": outcome.passed,
                "report": outcome.report,
                "simulator": outcome.simulator,
                "bench": outcome.bench,
                "beats": outcome.beats,
                "frames": [job._asdict() for job in outcome.jobs],
            }
            for outcome in self.outcomes
        }
        return {
            "passed": not self.failures,
            "beats": beats,
            "clocks_per_beat": overall,
            "clocks_per_beat_within_frames": within,
            "not_run": self.not_run,
            "sizes_run": self.sizes_run,
            "not_reached": self.not_reached,
            "not_checked": self.unchecked,
            "coverage": self.coverage and self.coverage._asdict() | {"percent": self.coverage.percent},
            "video": {"frames": self.video_frames, "jobs": self.reached.jobs_in_a_row} if self.video_frames else None,
            "saved_case": self.saved and str(self.saved),
            "cases": cases,
        }

    def _failure_lines(self, title: str, rerun: str) -> list[str]:
        first, start = self.failures[0], self.outcomes[0]
        if self.saved:
            waves = f"Waves: {rerun} --vectors {shlex.quote(str(self.saved))} --waves"
            return [first.report, waves, f"{title}: FAILS."]
        if (first.simulator, first.bench) != (start.simulator, start.bench):
            rerun += f" --sim {first.simulator} --bench {first.bench}"
        return super()._failure_lines(title, rerun)

    def text(self, rerun: str) -> str:
        """`rerun` is the command, to which a case's name is added."""
        title = f"{self.block} on {' and '.join(self.simulators)}"
        if self.failures:
            return "\n".join([*self._failure_lines(title, rerun), *self.caveats])
        beats, overall, within = self._rates()
        verdict = self._all_pass()
        if self.video_frames:
            verdict = f"all {self.reached.jobs_in_a_row} jobs of {_plural(self.video_frames, 'frame')} match"
        lines = [
            f"{title}: {verdict}; {beats} beats in, at"
            f" {overall:.2f} clocks per beat ({within:.2f} while a frame comes in)."
        ]
        if coverage := self.coverage:
            lines.append(f"  Line coverage {coverage.percent:.1f}% of {coverage.points} points.")
            lines += [f"  Not reached: {place}" for place in coverage.missed]
        return "\n".join([*lines, *self.caveats])
