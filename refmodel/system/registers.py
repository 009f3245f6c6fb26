"""The chip's register map. The RTL's constants, the C header and the table in docs/chip.md all come from here."""

import functools
import zlib
from enum import IntEnum
from typing import NamedTuple

from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, widths_of
from refmodel.golden.catalog import block_named
from refmodel.golden.packing import limits

BEAT = 16  # bytes on the memory bus; every address and stride is a multiple
SLOTS = 64  # of four bytes each, in the register space
WORD = (1 << 32) - 1
REVISION = 2  # of the map. Until it is written to its register, the chip answers as the first revision did
FIRST_REGISTERS = 53  # those of the first revision
CHECKED_SIDE = 32  # in the first revision, SHIFT is checked only for an ESTIMATE with a side this long
MOST_FILL = DEFAULT_FILL = 3  # the second is the drivers' choice


class JobCode(IntEnum):
    SMOOTH = 1
    DECIMATE = 2
    SELECT = 3
    PROJECT = 4
    MATCH = 5
    ESTIMATE = 6
    COMPENSATE = 7
    GATE = 8
    RENDER = 9
    STITCH = 10


class Format(IntEnum):
    """Of a camera's frame. SMOOTH and DECIMATE take only its luma."""

    WORDS = 0  # planes of 16-bit samples, all of full size
    I420 = 1  # planes of bytes, with U and V half the size each way
    NV12 = 2  # the same, with U and V interleaved in one plane


class StatusField(NamedTuple):
    lsb: int
    bits: int
    meaning: str

    @property
    def mask(self) -> int:
        return (1 << self.bits) - 1 << self.lsb


STATUS_FIELDS = {
    "busy": StatusField(0, 1, "a job is running"),
    "done": StatusField(1, 1, "a job has ended, well or not; writing 1 here clears it, and so does the next job"),
    "illegal": StatusField(2, 1, "the job was refused, and touched no memory"),
    "read_error": StatusField(3, 1, "a read was not answered OKAY, and counted as zeros"),
    "write_error": StatusField(4, 1, "a write was not answered OKAY"),
    "abort": StatusField(5, 1, "the job was aborted; writing 1 here aborts a running job, in revision 2"),
    "offender": StatusField(8, 8, "with `ILLEGAL`, the offset of the first register at fault"),
}

_MATRIX = " ".join(f"p{n}" for n in range(PARAMS)) + " shift"
_RENDERING = (
    "plane0 plane_stride output output_stride left top window_width window_height picture_width picture_height "
    + _MATRIX
)
_OWN_REGISTERS = {
    JobCode.SMOOTH: "input input_stride output output_stride format",
    JobCode.DECIMATE: "input input_stride output output_stride decimation format",
    JobCode.SELECT: "input input_stride output block_shift per_block border variance_floor gradient_score",
    JobCode.PROJECT: f"input output count window_width window_height {_MATRIX} margin",
    JobCode.MATCH: "input plane0 plane1 plane_stride output count reach fill",
    JobCode.ESTIMATE: f"input plane0 plane1 plane_stride output second_output count {_MATRIX} margin rounds trim "
    "min_points fill",
    JobCode.COMPENSATE: _RENDERING,
    JobCode.GATE: "input input_stride plane0 plane_stride output output_stride level slope",
    JobCode.RENDER: _RENDERING,
    JobCode.STITCH: "input input_stride plane0 plane1 plane2 plane_stride output output_stride second_output "
    f"second_output_stride left window_width window_height {_MATRIX} rim flag_shift flag_columns flag_rows "
    "threshold count_limit format siting chroma_stride crop_left crop_top crop_right crop_bottom",
}
JOB_REGISTERS = {job: ("width", "height", *names.split()) for job, names in _OWN_REGISTERS.items()}


def as_signed(word: int) -> int:
    return word - (word >> 31 << 32)


class Register(NamedTuple):
    name: str
    offset: int  # in bytes
    meaning: str
    allowed: range | None  # None if it keeps nothing that is written

    @property
    def mask(self) -> int:
        """The bits that it keeps."""
        if self.allowed is None:
            return 0
        if self.allowed[0] < 0:
            return WORD
        return (1 << self.allowed[-1].bit_length()) - self.allowed.step

    def accepts(self, word: int) -> bool:
        """Whether a job may run with these 32 bits written here."""
        signed = self.allowed is not None and self.allowed[0] < 0
        return self.allowed is not None and (as_signed(word) if signed else word) in self.allowed


def _of_block(config: Config, block: str, names: str) -> list[tuple[str, str, range | None]]:
    """Registers that go straight to a core's ports, with the ranges that it declares."""
    fields = {item.name: item for item in block_named(block).ports(config).registers}
    return [
        (name, fields[name].meaning, range(limits(fields[name])[0], limits(fields[name])[1] + 1))
        for name in names.split()
    ]


@functools.cache
def register_map(config: Config) -> dict[str, Register]:
    """In the order of their offsets. A register for down directly follows the one for across."""
    address, stride = range(0, 1 << 32, BEAT), range(0, 1 << 20, BEAT)
    place, side = range(1 << config.coord_bits), range(1, 1 << config.coord_bits)
    ((_, shrinking, shifts),) = _of_block(config, "decimator", "shift")
    rows: list[tuple[str, str, range | None]] = [
        ("id", "a checksum of the configuration's widths and choices, to compare with the header's", None),
        ("job", "writing a job's code starts it", range(min(JobCode), max(JobCode) + 1)),
        ("status", "see its fields", None),
        ("interrupt", "1 lets `DONE` drive `irq`", range(2)),
        ("clocks", "clocks from the start of the last job to its end, or to now", None),
        ("stored", "samples, records or cells that the last job stored at `OUTPUT`", None),
        ("input", "address of what the job streams in", address),
        ("input_stride", "bytes from one of its lines to the next", stride),
        *((f"plane{n}", f"address of plane {n}, which is read through the cache", address) for n in range(3)),
        ("plane_stride", "bytes from one line to the next, in each plane", stride),
        ("output", "address of what the job writes", address),
        ("output_stride", "bytes from one of its lines to the next", stride),
        ("second_output", "address of gme's result, or of the sprite's luma", address),
        ("second_output_stride", "bytes from one of the luma's lines to the next", stride),
        ("width", "pixels in a line of the frame, or of the view", side),
        ("height", "its lines", side),
        ("left", "the window's corner, across", place),
        ("top", "the window's corner, down", place),
        ("window_width", "values in a line of the window", side),
        ("window_height", "its lines", side),
        ("picture_width", "values in a line of the picture that is rendered", side),
        ("picture_height", "its lines", side),
        ("count", "records at `INPUT`", range(config.max_points + 1)),
        *_of_block(config, "warper", _MATRIX + " margin"),
        ("decimation", shrinking.replace("shift", "decimation"), shifts),
        *_of_block(config, "selector", "block_shift per_block border variance_floor gradient_score"),
        *_of_block(config, "matcher", "reach"),
        *_of_block(config, "gme", "rounds trim min_points"),
        *_of_block(config, "gate", "level slope"),
        *_of_block(config, "stitcher", "rim flag_shift flag_columns flag_rows threshold count_limit"),
        ("format", "of the frame: 0 is 16-bit planes, 1 is I420 and 2 is NV12", range(len(Format))),
        ("siting", "bit 0 puts chroma half a pixel right of its first luma sample, and bit 1 below it", range(4)),
        ("chroma_stride", "bytes from one line of chroma to the next, in I420 and NV12", stride),
        *(
            (f"crop_{edge}", f"pixels of the planes that are left out at the {edge}", range(config.max_side))
            for edge in ("left", "top", "right", "bottom")
        ),
        ("fill", "`MATCH` and `ESTIMATE` fill the cache in bursts of up to 2^fill beats", range(MOST_FILL + 1)),
        ("revision", "writing 2 opens the registers from `FORMAT` on, and `ABORT`", range(REVISION, REVISION + 1)),
    ]
    return {name: Register(name, 4 * n, meaning, allowed) for n, (name, meaning, allowed) in enumerate(rows)}


def chip_id(config: Config) -> int:
    """It has 31 bits, so that it is an `int` in SystemVerilog. Later revisions leave it as it is."""
    ranges = [register.allowed for register in register_map(config).values()][:FIRST_REGISTERS]
    return zlib.crc32(repr((tuple(widths_of(config)), config.max_side, ranges)).encode()) >> 1
