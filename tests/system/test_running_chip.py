"""The Verilated chip under a driver: aborts, a slow memory, frames of real width, and a chip without sprites."""

import itertools

import numpy as np
import pytest

from refmodel.chip.blocks import Blocks
from refmodel.chip.datapath import ChipDatapath
from refmodel.config.files import load_config
from refmodel.fixed.homography import Homography
from refmodel.source_frame import SourceFrame
from refmodel.system.cases import jobs
from refmodel.system.cases.maker import Maker
from refmodel.system.datapath import DrivenDatapath
from refmodel.system.driver import Driver
from refmodel.system.registers import JOB_REGISTERS, REVISION, STATUS_FIELDS, Format, JobCode, register_map
from refmodel.system.script import Script
from rtl_tb.chip.system.simulation import simulated_chip
from rtl_tb.chip.system.sources import chip_sources
from rtl_tb.design.loading import Rtl
from tests.rtl_tb.rigs import need
from tests.sprites.footage import view

CONFIG = load_config()
OFFSETS = {name: register.offset for name, register in register_map(CONFIG).items()}
DONE, ABORT = STATUS_FIELDS["done"].mask, STATUS_FIELDS["abort"].mask


def chip_with(latency=40, defines=(), **memory):
    need("verilator")
    return simulated_chip(chip_sources(Rtl([], defines=list(defines))).sources, CONFIG, latency, **memory)


class Recording(Script):
    """Keeps each job's registers, and the model's memory before and after it."""

    def __init__(self):
        super().__init__(CONFIG)
        self.words, self.jobs = {}, []

    def write(self, offset, word, **named):
        self.words[offset], before = word, self.memory.copy()
        okay = super().write(offset, word, **named)
        if offset == OFFSETS["job"]:
            words = [(OFFSETS[name], self.words[OFFSETS[name]]) for name in (*JOB_REGISTERS[JobCode(word)], "job")]
            self.jobs.append((words, before, self.memory.copy()))
        return okay


def jobs_by_code():
    found = {code: [] for code in JobCode}
    for work in (jobs.filters, jobs.searches, jobs.estimates, jobs.views, jobs.stitches, jobs.camera_frames):
        maker = Maker(CONFIG, "aborted")
        maker.script = Recording()
        work(maker)
        for job in maker.script.jobs:
            found[job[0][-1][1]].append(job)
    return found


@pytest.mark.parametrize("aborts", [40, pytest.param(400, marks=pytest.mark.exhaustive)])
def test_each_abort_at_a_random_moment_is_followed_by_a_right_job(aborts):
    rng, recorded, durations = np.random.default_rng(aborts), jobs_by_code(), {}

    def any_job():
        alike = recorded[rng.integers(1, len(JobCode) + 1)]
        return alike[rng.integers(len(alike))]

    def start(job):
        chip.memory[: len(job[1])] = job[1]
        assert all(chip.write(*each) for each in job[0])

    def run_right(job):
        start(job)
        chip.wait()
        assert chip.read(OFFSETS["status"]) == DONE
        assert np.array_equal(chip.memory[: len(job[2])], job[2])
        durations[id(job)] = chip.read(OFFSETS["clocks"])

    with chip_with(stall_seed=aborts) as chip:
        chip.grow(1)
        assert chip.write(OFFSETS["revision"], REVISION) and chip.write(OFFSETS["interrupt"], 1)
        while aborts:
            if id(job := any_job()) not in durations:
                run_right(job)
            start(job)
            chip.run(int(rng.integers(durations[id(job)])))
            assert chip.write(OFFSETS["status"], ABORT)
            chip.wait()  # which fails if the memory still has work at the interrupt
            status, left = chip.read(OFFSETS["status"]), chip.memory[: len(job[1])]
            assert status in (DONE, DONE | ABORT)
            assert ((left == job[2]) | (left == job[1]) & bool(status & ABORT)).all()
            aborts -= bool(status & ABORT)
            run_right(any_job())


def clocks_of(driver, job):
    return sum(cost["clocks"] for (_, code), cost in driver.costs.items() if code is job)


def test_bursts_keep_estimate_fast_on_a_slow_memory_with_few_reads_outstanding():
    model = ChipDatapath(CONFIG)
    template, target = (model.smooth(view(left, size=(352, 112)).astype(np.uint16)) for left in (40, 42))
    points = model.select(template, 4, 8) * [1, 1, 1, 0] + [0, 0, 0, 1]

    def clocks(fill, **memory):
        with chip_with(**memory) as chip:
            (driver := Driver(CONFIG, chip)).fill = fill
            assert DrivenDatapath(CONFIG, driver).estimate(template, target, points, Homography.translation(-2, 0)).ok
        return clocks_of(driver, JobCode.ESTIMATE)

    default, slow = clocks(0), {"latency": 100, "outstanding": 8}
    assert clocks(3, **slow) < 1.7 * default < clocks(0, **slow)


def test_decimating_takes_over_four_pixels_a_clock_at_every_size_of_square():
    with chip_with() as chip:
        for camera, shift in itertools.product([Format.WORDS, Format.I420], range(5)):
            size = 32 + shift, min((513 << shift) - 1, CONFIG.max_side)
            pixels = np.random.default_rng(shift).integers(0, 256, size).astype(np.uint16)
            (driver := Driver(CONFIG, chip)).camera = camera
            assert np.array_equal(driver.run_decimator(pixels, shift), Blocks(CONFIG).run_decimator(pixels, shift))
            assert clocks_of(driver, JobCode.DECIMATE) < pixels.size / 7


@pytest.mark.parametrize("camera", [Format.I420, Format.NV12])
def test_a_wide_turned_frame_is_stitched_from_a_cameras_planes_as_they_are(camera):
    """It is wide enough, and turned enough, for bursts to take one another's slots."""
    rng, (width, height) = np.random.default_rng(1), (1101, 21)
    y, u, v = (rng.integers(0, 256, shape).astype(np.uint16) for shape in ((height, width), (11, 551), (11, 551)))
    frame, turn = SourceFrame(y, u, v, (1, 1), (0, 1), (11, 1, 2, 3)), Homography((100, -1, 0, 1, 100, 0, 0, 0, 100))
    with chip_with(stall_seed=camera.value) as chip:
        (driver := Driver(CONFIG, chip)).camera = camera
        datapath = DrivenDatapath(CONFIG, driver)  # which checks each job against the model
        datapath.stitch(cells := datapath.new_cells((width, 30)), frame, np.zeros((1, 1), np.bool_), 3, turn, 9)
    assert cells[0].astype(bool).sum() > 0.9 * frame.planes[0].size
    assert sum(own["pictures_written"] for own in driver.own_bytes.values()) == y.size + u.size + v.size


@pytest.mark.exhaustive
def test_a_motion_only_chip_runs_every_other_job_and_refuses_sprites():
    with chip_with(defines=[("REFMODEL_MOTION_ONLY", "1")], stall_seed=1) as chip:
        Driver(CONFIG, chip)
        chip.grow(1)
        for code, recorded in jobs_by_code().items():
            for words, before, after in recorded:
                chip.memory[: len(before)] = before
                assert all(chip.write(*each) for each in words)
                chip.wait()
                absent, refusal = code in (JobCode.RENDER, JobCode.STITCH), 4 | OFFSETS["job"] << 8
                assert chip.read(OFFSETS["status"]) == DONE | refusal * absent
                assert np.array_equal(chip.memory[: len(before)], before if absent else after)
