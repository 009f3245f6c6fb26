"""What system vectors are written with."""

import zlib
from functools import cached_property

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.chip.registers import scale_shift
from refmodel.chip.warper import Warp
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, widths_of
from refmodel.fixed.homography import Size
from refmodel.system.buffers import Buffers
from refmodel.system.case import SystemCase
from refmodel.system.driver import Driver
from refmodel.system.registers import BEAT, WORD, register_map
from refmodel.system.script import Script


class Maker:
    """A script, with a driver on it and random operands."""

    def __init__(self, config: Config, seed: object) -> None:
        self.config, self.w, self.script = config, widths_of(config), Script(config)
        self.rng = np.random.default_rng(zlib.crc32(repr(seed).encode()))
        self.registers = register_map(config)

    @cached_property
    def driver(self) -> Driver:
        """Its first use writes REVISION and INTERRUPT."""
        return Driver(self.config, self.script, Buffers(self.script, kept=None, alignment=BEAT))

    def size(self, width: int, height: int) -> Size:
        return min(width, self.config.max_side), min(height, self.config.max_side)

    def picture(self, bits: int, size: Size) -> Plane:
        return self.rng.integers(0, 1 << bits, size[::-1]).astype(np.uint16)

    def camera_picture(self, size: Size) -> Plane:
        return (self.picture(8, size) << self.w.pixel_bits - 8).astype(np.uint16)

    def hills(self, size: Size, moved: float = 0) -> Plane:
        y, x = np.indices(size[::-1]) + moved
        heights = (np.sin(x / 2.3) + np.sin(y / 1.9 + x / 5) + 2) / 4
        return np.array(heights * ((1 << self.w.level_bits) - 1), np.uint16)

    def points(self, count: int, size: Size) -> Ints:
        return self.rng.integers(0, [*size, self.config.max_points, 2], (count, 4))

    def warp(self, source: Size, target: Size, margin: int = 0) -> Warp:
        one = 1 << self.config.param_frac
        params = self.rng.integers(-one // 4, one // 4, PARAMS) >> [0, 0, 1, 0, 0, 1, 1, 1]
        params[[0, 4]] += one
        return Warp._make((*params.tolist(), scale_shift(source), *source, *target, margin))

    def write(self, **values: int) -> None:
        for name, value in values.items():
            self.script.write(self.registers[name].offset, value & WORD)

    def read(self, *names: str) -> None:
        for name in names:
            self.script.read(self.registers[name].offset)

    def run(self, job: int, **values: int) -> None:
        """A job on the registers as they stand, but for `values`. The driver cannot be used after this."""
        self.write(**values, job=job)
        self.script.wait()
        self.read("status", "stored")

    def case(self, name: str, catches: str) -> SystemCase:
        return SystemCase(name, catches, self.config, self.script.steps, self.script.before, self.script.memory)
