"""The chip as its buses see it, with no clocks: registers, statuses, and each job on a memory of bytes."""

import numpy as np

from refmodel.arrays import Array, Ints, Plane
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.blocks import Blocks
from refmodel.chip.gme import GmeRegisters
from refmodel.chip.renderer import word_lengths
from refmodel.chip.selector import SelectorRegisters
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.chip.warper import Warp
from refmodel.config.cell import SPRITE
from refmodel.config.widths import PARAMS
from refmodel.datapath import half_size
from refmodel.source_frame import SourceFrame
from refmodel.system import layout
from refmodel.system.layout import BYTE, CELL, LONG_RECORD, PREDICTION, SAMPLE, SHORT_RECORD, Bytes, Element, Raster
from refmodel.system.registers import STATUS_FIELDS, Format, JobCode, as_signed
from refmodel.system.rules import frame_rasters


def _low_bits(samples: Array, bits: int) -> Plane:
    return np.ascontiguousarray(samples & ((1 << bits) - 1), np.uint16)


class JobModel:
    """One legal job. A raster that starts beyond the memory stands for one that the bus answers with errors."""

    def __init__(self, blocks: Blocks, words: dict[str, int], memory: Bytes) -> None:
        self._blocks, self._w, self._memory = blocks, blocks.widths, memory
        self._r = words | {f"p{n}": as_signed(words[f"p{n}"]) for n in range(PARAMS)}
        self.errors = 0  # bits of STATUS
        work = {
            JobCode.SMOOTH: self._smooth,
            JobCode.DECIMATE: self._decimate,
            JobCode.SELECT: self._select,
            JobCode.PROJECT: self._project,
            JobCode.MATCH: self._match,
            JobCode.ESTIMATE: self._estimate,
            JobCode.COMPENSATE: self._compensate,
            JobCode.GATE: self._gate,
            JobCode.RENDER: self._render,
            JobCode.STITCH: self._stitch,
        }
        self.stored = work[JobCode(words["job"])]()

    def _raster(self, name: str, shape: tuple[int, int], element: Element, error: str, skipped: int = 0) -> Array:
        address, stride = self._r[name] + skipped * element.size, self._r[f"{name.rstrip('012')}_stride"]
        return self._view_of(Raster(address, stride, *shape, element), error)

    def _view_of(self, raster: Raster, error: str) -> Array:
        if raster.address < len(self._memory):
            return raster.within(self._memory)
        self.errors |= STATUS_FIELDS[error].mask
        return np.zeros((raster.lines, raster.columns, raster.element.parts), raster.element.part)

    def _as_pixels(self, samples: Array) -> Plane:
        """A byte is a pixel's top eight bits."""
        bits = self._w.pixel_bits
        return _low_bits(samples.astype(np.uint16) << (bits - 8 if self._r["format"] else 0), bits)

    def _luma(self) -> Plane:
        shape, element = (self._r["height"], self._r["width"]), BYTE if self._r["format"] else SAMPLE
        return self._as_pixels(self._raster("input", shape, element, "read_error")[..., 0])

    def _frame(self) -> Plane:
        r, rasters = self._r, frame_rasters(self._r).values()
        y, u, v = (
            self._as_pixels(part) for each in rasters for part in self._view_of(each, "read_error").transpose(2, 0, 1)
        )
        shift = int(r["format"] != Format.WORDS)
        crop = r["crop_left"], r["crop_top"], r["crop_right"], r["crop_bottom"]
        return SourceFrame(y, u, v, (shift, shift), (r["siting"] & shift, r["siting"] >> 1 & shift), crop).planes

    def _picture(self, name: str, bits: int, prefix: str = "") -> Plane:
        shape = self._r[f"{prefix}height"], self._r[f"{prefix}width"]
        return _low_bits(self._raster(name, shape, SAMPLE, "read_error")[..., 0], bits)

    def _records(self, *bits: int) -> Ints:
        records = self._raster("input", (1, self._r["count"]), SHORT_RECORD, "read_error")[0, :, : len(bits)]
        rows: Ints = records.astype(np.int64) & (1 << np.array(bits)) - 1
        return rows

    def _store(self, contents: Array, element: Element, name: str = "output") -> int:
        lines, columns = contents.shape[:2]
        raster = self._raster(name, (lines, columns), element, "write_error")
        raster[...] = contents.reshape(raster.shape)
        return int(lines * columns)

    def _values(self, names: tuple[str, ...]) -> list[int]:
        return [self._r[name] for name in names]

    def _warp(self, source: str = "", target: str = "window_", margin: int = 0) -> Warp:
        sizes = tuple(f"{end}{side}" for end in (source, target) for side in ("width", "height"))
        return Warp._make([*self._values(Warp._fields[: PARAMS + 1] + sizes), margin])

    def _two_planes(self) -> tuple[Plane, Plane]:
        return self._picture("plane0", self._w.level_bits), self._picture("plane1", self._w.level_bits)

    def _smooth(self) -> int:
        return self._store(self._blocks.run_lowpass(self._luma()), SAMPLE)

    def _decimate(self) -> int:
        return self._store(self._blocks.run_decimator(self._luma(), self._r["decimation"]), SAMPLE)

    def _select(self) -> int:
        regs = SelectorRegisters._make(self._values(SelectorRegisters._fields))
        points = self._blocks.run_selector(self._picture("input", self._w.level_bits), regs)
        return self._store(layout.scored_points(points), SHORT_RECORD)

    def _project(self) -> int:
        points = self._records(self._w.coord_bits, self._w.coord_bits)
        positions = self._blocks.run_warper(points, self._warp(margin=self._r["margin"]))
        return self._store(layout.as_records(positions, LONG_RECORD), LONG_RECORD)

    def _match(self) -> int:
        points, centres = map(np.ascontiguousarray, np.hsplit(self._records(*[self._w.coord_bits] * 4), 2))
        offsets = self._blocks.run_matcher(*self._two_planes(), points, centres, self._r["reach"])
        return self._store(layout.as_records(offsets, LONG_RECORD), LONG_RECORD)

    def _estimate(self) -> int:
        w, regs = self._w, GmeRegisters._make(self._values(GmeRegisters._fields))
        points = self._records(w.coord_bits, w.coord_bits, (w.max_points - 1).bit_length(), 1)
        found = self._blocks.run_gme_job(*self._two_planes(), points, np.array(self._warp()[:PARAMS]), regs)
        words = np.array([*found.params, found.status, found.kept, 0, 0])
        self._store(words.reshape(1, -1, LONG_RECORD.parts), LONG_RECORD, "second_output")
        return self._store(layout.as_records(found.inherited, SHORT_RECORD), SHORT_RECORD)

    def _view(self, from_cells: bool) -> tuple[Plane, Array]:
        picture = self._picture("plane0", word_lengths(from_cells, self._w)[0], "picture_")
        corner = self._r["left"], self._r["top"]
        (values,), inside = self._blocks.run_renderer(picture[None], corner, self._warp(), from_cells)
        return values, inside

    def _compensate(self) -> int:
        return self._store(np.stack(self._view(from_cells=False), axis=-1), PREDICTION)

    def _render(self) -> int:
        return self._store(self._view(from_cells=True)[0], SAMPLE)

    def _gate(self) -> int:
        columns, lines = half_size((self._r["width"], self._r["height"]))
        prediction, bits = self._raster("input", (lines, columns), PREDICTION, "read_error"), self._w.level_bits
        operands = self._picture("plane0", bits), _low_bits(prediction[..., 0], bits), prediction[..., 1] & 1 == 1
        return self._store(self._blocks.run_gate(*operands, self._r["level"], self._r["slope"]), SAMPLE)

    def _stitch(self) -> int:
        r, config, warp = self._r, self._blocks.config, self._warp("window_", "")
        frame = self._frame()
        flags = self._raster("input", (r["flag_rows"], r["flag_columns"]), SAMPLE, "read_error")[..., 0] & 1 == 1
        shape = warp.source_height, warp.source_width
        cells = layout.unpacked_cells(config, self._raster("output", shape, CELL, "read_error", r["left"]))
        regs = StitcherRegisters(0, 0, r["rim"], r["flag_shift"])
        counters = BlenderRegisters(r["threshold"], r["count_limit"])
        count = self._blocks.run_stitcher(cells, frame, flags, warp, regs, counters)
        places = np.indices(shape)[::-1].reshape(2, -1).T.copy()
        inside = self._blocks.run_warper(places, warp)[:, 2].reshape(shape) == 1
        beats = layout.packed_cells(config, cells)
        self._raster("output", shape, CELL, "write_error", r["left"])[inside] = beats[inside]
        self._raster("second_output", shape, SAMPLE, "write_error", r["left"])[inside, 0] = cells[SPRITE][inside]
        return count
