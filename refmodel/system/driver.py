"""A driver for the chip: each block's operands into memory and registers, and its results back."""

from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np

from refmodel.arrays import Array, Bools, Ints, Plane
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.blocks import GmeOutput
from refmodel.chip.gme import GmeRegisters
from refmodel.chip.selector import SelectorRegisters
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.chip.warper import Warp
from refmodel.config.cell import SPRITE
from refmodel.config.settings import Config
from refmodel.config.widths import FLAG_SHIFT, PARAMS
from refmodel.datapath import Window
from refmodel.errors import InputError
from refmodel.golden.blocks.common import matrix_registers, size_registers
from refmodel.source_frame import SourceFrame, planes_of
from refmodel.stage import current_stage
from refmodel.system import layout
from refmodel.system.buffers import Buffers
from refmodel.system.layout import BYTE, BYTE_PAIR, CELL, LONG_RECORD, PREDICTION, SAMPLE, SHORT_RECORD, Element, Raster
from refmodel.system.port import ChipFault, Port
from refmodel.system.registers import (
    DEFAULT_FILL,
    JOB_REGISTERS,
    REVISION,
    STATUS_FIELDS,
    WORD,
    Format,
    JobCode,
    chip_id,
    register_map,
)

_DONE = STATUS_FIELDS["done"].mask
_CROP = ("crop_left", "crop_top", "crop_right", "crop_bottom")


def _at(name: str, raster: Raster) -> dict[str, int]:
    return {name: raster.address, f"{name.rstrip('012')}_stride": raster.stride}


def _warp(warp: Warp, source: str = "", target: str = "window_") -> dict[str, int]:
    sizes = {f"{source}width": warp.source_width, f"{source}height": warp.source_height}
    sizes |= {f"{target}width": warp.target_width, f"{target}height": warp.target_height}
    return matrix_registers(warp) | sizes | {"shift": warp.shift, "margin": warp.margin}


class Driver:
    """Its `run_` methods take and give what those of `Blocks` do. One thread at a time may use it."""

    def __init__(self, config: Config, port: Port, buffers: Buffers | None = None) -> None:
        self._config, self._port, self._buffers = config, port, buffers or Buffers(port)
        self._registers = register_map(config)
        self._written: dict[str, int] = {}
        self.camera = Format.I420  # how a frame of 8 bits is put in memory
        self.fill = DEFAULT_FILL
        self.costs: dict[tuple[str, JobCode], Counter[str]] = defaultdict(Counter)  # by pass and job
        self.own_bytes: dict[str, Counter[str]] = defaultdict(Counter)  # what this moves through memory, by pass
        if (found := self._read("id")) != chip_id(config):
            raise InputError(f"the chip's ID is {found:#x}, not {chip_id(config):#x}: build it for this configuration")
        self._write("revision", REVISION)
        self._write("interrupt", 1)

    def _read(self, name: str) -> int:
        if (word := self._port.read(self._registers[name].offset)) is None:
            raise ChipFault(f"a read of {name.upper()} was refused")
        return word

    def _write(self, name: str, value: int) -> None:
        if not self._port.write(self._registers[name].offset, value & WORD):
            raise ChipFault(f"a write to {name.upper()} was refused")

    def _run(self, job: JobCode, values: dict[str, int]) -> int:
        """Returns STORED."""
        for name in JOB_REGISTERS[job]:
            if self._written.get(name) != values[name]:
                self._write(name, int(values[name]))
                self._written[name] = values[name]
        self._write("job", job)
        traffic = self._port.wait()
        if (status := self._read("status")) != _DONE:
            errors = [name.upper() for name, item in STATUS_FIELDS.items() if item.bits == 1 and status & item.mask]
            offset = status >> STATUS_FIELDS["offender"].lsb
            blamed = [f"; {n.upper()} = {values.get(n)}" for n, r in self._registers.items() if 0 < offset == r.offset]
            raise ChipFault(f"{job.name} ended with the status {', '.join(errors)}{''.join(blamed)}")
        self._write("status", _DONE)
        cost = {"jobs": 1, "clocks": self._read("clocks"), "read": traffic.read, "written": traffic.written}
        self.costs[current_stage().name, job].update(cost)
        return self._read("stored")

    def _put(self, contents: Array, element: Element, kind: str, others: Collection[Raster] = ()) -> Raster:
        if not (raster := self._buffers.find(contents, element, others)):
            raster = self._buffers.new(contents.shape[0], contents.shape[1], element)
            raster.within(self._port.memory)[...] = contents
            self.own_bytes[current_stage().name][f"{kind}_written"] += raster.lines * raster.columns * element.size
        return raster

    def _get(self, raster: Raster, kind: str) -> Array:
        contents: Array = raster.within(self._port.memory).copy()
        self.own_bytes[current_stage().name][f"{kind}_read"] += contents.nbytes
        return contents

    def _put_picture(self, picture: Array) -> Raster:
        return self._put(picture[..., None], SAMPLE, "pictures")

    def _as_bytes(self, pixels: Plane) -> Array | None:
        """Pixels as a camera of 8 bits would give them, if it could."""
        spare = self._config.pixel_bits - 8
        if self.camera is Format.WORDS or (spare and (pixels & (1 << spare) - 1).any()):
            return None
        return (pixels >> spare).astype(np.uint8)[..., None]

    def _put_luma(self, pixels: Plane) -> dict[str, int]:
        """What a job has made is used where it lies."""
        if self._buffers.find(pixels[..., None], SAMPLE) or (luma := self._as_bytes(pixels)) is None:
            return _at("input", self._put_picture(pixels)) | size_registers(pixels) | {"format": Format.WORDS}
        return _at("input", self._put(luma, BYTE, "pictures")) | size_registers(pixels) | {"format": self.camera}

    def _put_frame(self, frame: Plane | SourceFrame) -> tuple[list[Raster], dict[str, int]]:
        """The planes' rasters, and the registers that describe them. Only 8-bit 4:2:0 is not expanded first."""
        if isinstance(frame, SourceFrame) and frame.chroma_shift == (1, 1):
            y, u, v = map(self._as_bytes, (frame.y, frame.u, frame.v))
            if y is not None and u is not None and v is not None:
                chroma = [(np.dstack([u, v]), BYTE_PAIR)] if self.camera is Format.NV12 else [(u, BYTE), (v, BYTE)]
                planes = [self._put(*plane, "pictures") for plane in ((y, BYTE), *chroma)]
                values = {"format": self.camera, "siting": frame.siting[0] | frame.siting[1] << 1}
                return planes, values | dict(zip(_CROP, frame.crop, strict=True))
        planes = [self._put_picture(plane) for plane in planes_of(frame)]
        return planes, dict.fromkeys(("format", "siting", *_CROP), 0)

    def _put_list(self, rows: Ints) -> dict[str, int]:
        """Even an empty list takes a record, since the chip reads one."""
        records = layout.as_records(rows if len(rows) else np.zeros((1, 1), np.int64), SHORT_RECORD)
        return {"input": self._put(records, SHORT_RECORD, "lists").address, "count": len(rows)}

    def _put_planes(self, *planes: Plane) -> dict[str, int]:
        places = (_at(f"plane{n}", self._put_picture(plane)) for n, plane in enumerate(planes))
        return {name: value for place in places for name, value in place.items()} | size_registers(planes[0])

    def _make_picture(
        self, job: JobCode, values: dict[str, int], shape: tuple[int, int], kind: str = "pictures"
    ) -> Array:
        output = self._buffers.new(*shape, PREDICTION if job is JobCode.COMPENSATE else SAMPLE)
        if (stored := self._run(job, values | _at("output", output))) != shape[0] * shape[1]:
            raise ChipFault(f"{job.name} stored {stored} samples, not {shape[0] * shape[1]}")
        return np.ascontiguousarray(np.moveaxis(self._get(output, kind), -1, 0), np.uint16)

    def _make_list(self, job: JobCode, values: dict[str, int], most: int, element: Element) -> Array:
        output = self._buffers.new(1, max(most, 1), element)
        if (stored := self._run(job, values | {"output": output.address})) > most:
            raise ChipFault(f"{job.name} stored {stored} records, where {most} is the most")
        return self._get(output._replace(columns=stored), "lists")

    def run_lowpass(self, pixels: Plane) -> Plane:
        values = self._put_luma(pixels)
        levels: Plane = self._make_picture(JobCode.SMOOTH, values, (pixels.shape[0], pixels.shape[1]))[0]
        return levels

    def run_decimator(self, pixels: Plane, shift: int) -> Plane:
        values = self._put_luma(pixels) | {"decimation": shift}
        shape = pixels.shape[0] >> shift, pixels.shape[1] >> shift
        means: Plane = self._make_picture(JobCode.DECIMATE, values, shape)[0]
        return means

    def run_selector(self, levels: Plane, regs: SelectorRegisters) -> Ints:
        values = _at("input", self._put_picture(levels)) | size_registers(levels) | regs._asdict()
        most = min(regs.per_block * (levels.size >> 2 * regs.block_shift), self._config.max_points)
        return layout.points_with_scores(self._make_list(JobCode.SELECT, values, most, SHORT_RECORD))

    def _map_list(self, job: JobCode, rows: Ints, values: dict[str, int]) -> Ints:
        """A job that gives a record of three numbers for each that it takes, on a list of any length."""
        most, parts = self._config.max_points, [np.zeros((0, 3), np.int64)]
        for part in (rows[first : first + most] for first in range(0, len(rows), most)):
            parts.append(self._make_list(job, values | self._put_list(part), len(part), LONG_RECORD)[0, :, :3])
        return np.concatenate(parts)

    def run_warper(self, points: Ints, warp: Warp) -> Ints:
        return self._map_list(JobCode.PROJECT, points[:, :2], _warp(warp))

    def run_matcher(self, template: Plane, target: Plane, points: Ints, centres: Ints, reach: int) -> Ints:
        values = self._put_planes(template, target) | {"reach": reach, "fill": self.fill}
        return self._map_list(JobCode.MATCH, np.column_stack((points[:, :2], centres[:, :2])), values)

    def run_gme_job(self, template: Plane, target: Plane, points: Ints, start: Ints, regs: GmeRegisters) -> GmeOutput:
        values = self._put_planes(template, target) | self._put_list(points) | matrix_registers(start) | regs._asdict()
        result, values["fill"] = self._buffers.new(1, 3, LONG_RECORD), self.fill
        inherited = self._make_list(JobCode.ESTIMATE, values | _at("second_output", result), len(points), SHORT_RECORD)
        words = self._get(result, "lists").ravel().astype(np.int64)
        return GmeOutput(
            words[:PARAMS], int(words[PARAMS]), int(words[PARAMS + 1]), inherited[0, :, :4].astype(np.int64)
        )

    def run_gate(self, levels: Plane, predicted: Plane, inside: Bools, level: int, slope: int) -> Bools:
        prediction = self._put(np.stack([predicted, inside], axis=-1), PREDICTION, "pictures")
        values = self._put_planes(levels) | _at("input", prediction) | {"level": level, "slope": slope}
        rows, columns = (-(-side >> FLAG_SHIFT) for side in levels.shape)
        flags: Bools = self._make_picture(JobCode.GATE, values, (rows, columns), "lists")[0] != 0
        return flags

    def run_renderer(self, picture: Plane, corner: tuple[int, int], warp: Warp, from_cells: bool) -> Plane:
        """One plane. From cells it gives a plane of pixels; otherwise one of levels, and one that says `inside`."""
        values = self._put_planes(picture) | size_registers(picture, "picture_") | _warp(warp)
        job = JobCode.RENDER if from_cells else JobCode.COMPENSATE
        shape = warp.source_height, warp.source_width
        return self._make_picture(job, values | {"left": corner[0], "top": corner[1]}, shape)

    def run_stitcher(
        self,
        cells: Plane,
        frame: Plane | SourceFrame,
        flags: Bools,
        warp: Warp,
        regs: StitcherRegisters,
        blender: BlenderRegisters,
    ) -> int:
        (planes, values), moving = self._put_frame(frame), self._put(flags[..., None], SAMPLE, "lists")
        beats = self._put(layout.packed_cells(self._config, cells), CELL, "sprite")
        luma = self._put(cells[SPRITE, ..., None], SAMPLE, "sprite", [*planes, moving])
        values |= _warp(warp, "window_", "") | regs._asdict() | blender._asdict() | _at("input", moving)
        values |= {"flag_columns": moving.columns, "flag_rows": moving.lines}
        values |= _at("plane0", planes[0]) | {"plane1": planes[1].address, "plane2": planes[-1].address}
        values["chroma_stride"] = planes[1].stride
        for name, raster in (("output", beats), ("second_output", luma)):
            values |= _at(name, raster._replace(address=raster.address + regs.top * raster.stride))
        count = self._run(JobCode.STITCH, values)

        window = Window(regs.left, regs.top, warp.source_width, warp.source_height).slices
        cells[:, *window] = layout.unpacked_cells(self._config, beats.within(self._port.memory)[window])
        self.own_bytes[current_stage().name]["sprite_read"] += warp.source_width * warp.source_height * CELL.size
        if not np.array_equal(luma.within(self._port.memory)[..., 0], cells[SPRITE]):
            raise ChipFault("STITCH left a plane of luma that differs from its cells")
        return count
