"""Clocks and memory traffic of the cores on a clip: python benchmarks/throughput.py VIDEO [--frames A:B] [--tracking]

Every job that firmware starts is run on its core, on Verilator with no stalls, and must match the model.
This measures the cores by themselves; `refmodel sprite --on rtl` measures the chip.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from refmodel.chip.datapath import ChipDatapath
from refmodel.cli.block_options import DATAPATH_CORES
from refmodel.cli.options import add_config_options, config_from
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.capture.calls import job_of
from refmodel.golden.capture.recorder import Call
from refmodel.golden.case import Case
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import Golden, answer
from refmodel.golden.files.stored import write_case
from refmodel.sprites.passes import first_pass, second_pass
from refmodel.stage import current_stage
from refmodel.threads import one_thread
from refmodel.video.clip import Clip
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import load_design
from rtl_tb.simulators.choice import simulator_named
from rtl_tb.synthesis.measure import TARGET_MHZ

MOTION_CORES = ("selector", "matcher", "gme")

Stage = tuple[str, str]  # a pass and a block


class Meter(ChipDatapath):
    """Writes each job as a case, and books its cost to its pass and frame."""

    def __init__(self, config: Config, folder: Path, names: tuple[str, ...]) -> None:
        super().__init__(config)
        self.folder, self.names = folder, names
        self.cases: dict[str, dict[Path, tuple[Stage, int]]] = defaultdict(dict)
        self.clocks: dict[Stage, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self.traffic: dict[Stage, int] = defaultdict(int)  # bytes

    def tap(self, name: str, **operands: object) -> None:
        call: Call = operands
        if name in self.names and call.get("shift") != 0 and len(call.get("searches", [0])):
            if name == "stitcher":  # its timing does not depend on what the cells hold, or where they are
                call["cells"] = self.new_cells((call["warp"].source_width, call["warp"].source_height))
                call["regs"] = call["regs"]._replace(left=0, top=0)
            folder = self.folder / name / str(len(self.cases[name]))
            golden = answer(block_named(name), self.config, Case(folder.name, "", [job_of(name, call)]))
            write_case(folder, golden)
            phase, frame = current_stage()
            self.cases[name][folder] = (phase, name), frame
            self.traffic[phase, name] += _stream_bytes(golden)

    def simulate(self) -> None:
        simulator = simulator_named("verilator")
        for name, cases in self.cases.items():
            design = load_design(block_named(name), self.config, simulator)
            for outcome in simulate(design, simulator, list(cases), Options(plain=True, steady=True, timeout=10**6)):
                if not outcome.passed:
                    sys.exit(outcome.report)
                (stage, frame), (cost,) = cases[outcome.case], outcome.jobs
                self.clocks[stage][frame] += cost.clocks
                for memory in design.block.ports(self.config).memories:
                    accesses = cost.reads.get(memory.name, 0) + cost.writes.get(memory.name, 0)
                    self.traffic[stage] += accesses * memory.response.data_bits // 8


def _stream_bytes(golden: Golden) -> int:
    streams = (*golden.ports.inputs, *golden.ports.outputs)
    return sum(golden.word_count(stream.name) * stream.data_bits // 8 for stream in streams)


def _row(label: str, meter: Meter, stages: list[Stage], clip: Clip, frames: int) -> str:
    numbers, pixels = range(frames), clip.width * clip.height
    clocks = np.array([sum(meter.clocks[stage][frame] for stage in stages) for frame in numbers])
    traffic = sum(meter.traffic[stage] for stage in stages) / len(numbers)
    worst = f"{clocks.max() / pixels:.2f} (frame {clip.first + clocks.argmax()})"
    rate = TARGET_MHZ * 1e6 / clocks.mean()
    return f"| {label} | {clocks.mean() / pixels:.2f} | {worst} | {rate:,.0f} | {traffic / 1e6:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", metavar="VIDEO", help=VIDEO_HELP)
    parser.add_argument("--tracking", action="store_true", help="only selector, matcher and frame-to-frame gme")
    add_video_options(parser)
    add_config_options(parser)
    args = parser.parse_args()
    config = config_from(args)
    clip = clip_from(args, config)
    with tempfile.TemporaryDirectory(prefix="refmodel-") as folder, one_thread():
        meter = Meter(config, Path(folder), MOTION_CORES if args.tracking else DATAPATH_CORES)
        tracked = first_pass(clip, meter)
        for _ in () if args.tracking else second_pass(tracked, meter):
            pass
        meter.simulate()

    stages = [(phase, name) for phase in ("tracking", "building") for name in meter.names]
    rows = {f"{phase}: {name}": [(phase, name)] for phase, name in stages if (phase, name) in meter.clocks}
    rows["selector, matcher and gme while tracking"] = [("tracking", name) for name in MOTION_CORES]
    rows |= {} if args.tracking else {"everything": stages}
    print(
        f"| Work | Clocks a pixel | Worst frame | Frames a second at {TARGET_MHZ} MHz | MB a frame |\n"
        + "|---" * 5
        + "|"
    )
    print("\n".join(_row(label, meter, each, clip, len(tracked.steps)) for label, each in rows.items()))


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        print(f"throughput: {error}", file=sys.stderr)
        sys.exit(2)
