"""Input beats a second through the plain bench and the cocotb one, on Verilator: bench_rates.py CASE_DIR..."""

import resource
import sys
from pathlib import Path

from refmodel.golden.files.manifest import read_manifest
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import load_design
from rtl_tb.simulators.base import Features, Sources
from rtl_tb.simulators.verilator import Verilator

PASSES = 2  # that go through the whole case


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class TimedVerilator(Verilator):
    built_at = 0.0

    def build(self, sources: Sources, folder: Path, features: Features) -> list[str]:
        command = super().build(sources, folder, features)
        self.built_at = child_seconds()
        return command


def beats_a_second(case: Path, *, plain: bool) -> float:
    """By the CPU time of the simulator's whole process, with the build left out and no dump written."""
    manifest, simulator = read_manifest(case), TimedVerilator()
    design = load_design(manifest.block, manifest.config, simulator)
    (outcome,) = simulate(design, simulator, [case], Options(plain=plain, first=True))
    if not outcome.passed:
        sys.exit(outcome.report)
    return PASSES * outcome.beats / (child_seconds() - simulator.built_at)


if __name__ == "__main__":
    for folder in map(Path, sys.argv[1:]):
        fast, slow = beats_a_second(folder, plain=True), beats_a_second(folder, plain=False)
        print(f"{folder}: plain {fast:,.0f}, cocotb {slow:,.0f} beats a second; {fast / slow:.0f} times")
