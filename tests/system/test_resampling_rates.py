"""What the caches are for: about a point a clock, and a picture read about once, while the memory is slow."""

import numpy as np
import pytest

from refmodel.config.files import load_config
from refmodel.golden.case import Case
from refmodel.golden.cases.renderer import render_job
from refmodel.golden.cases.stitcher_jobs import noise, on_empty_cells, stitch_job
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import answer
from refmodel.golden.files.stored import write_case
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import load_design
from tests.rtl_tb.rigs import need

CONFIG, ONE, SIZE = load_config(), 1 << 20, (96, 32)
TURN = {"p1": ONE // 20, "p3": -ONE // 20}
START, LATENCY = 513 + 50, 100  # clocks to empty the cache and to fill the pipeline; and the memory's


@pytest.mark.parametrize(("block_name", "memory", "clocks"), [("renderer", "picture", 1), ("stitcher", "frame", 2)])
def test_a_slight_turn_runs_at_full_rate_and_reads_each_line_once(block_name, memory, clocks, tmp_path):
    frame, simulator = noise(CONFIG, np.random.default_rng(0), SIZE), need("icarus", "verilator")
    jobs = [render_job(CONFIG, frame[..., 0], SIZE, **TURN)]
    if block_name == "stitcher":
        jobs = on_empty_cells([stitch_job(CONFIG, frame, SIZE, **TURN)])
    write_case(tmp_path / "turn", answer(block_named(block_name), CONFIG, Case("turn", "", jobs)))
    options = Options(plain=True, steady=True, latency=LATENCY)
    (outcome,) = simulate(
        load_design(block_named(block_name), CONFIG, simulator), simulator, [tmp_path / "turn"], options
    )
    assert outcome.passed, outcome.report
    (cost,), points = outcome.jobs, SIZE[0] * SIZE[1]
    assert cost.clocks < 1.1 * clocks * points + START + LATENCY
    assert cost.reads[memory] <= points / 4
