"""Fields and checks that several blocks share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from refmodel.arrays import Array, Ints, Plane
from refmodel.config.cell import CELL_FIELDS, unused_bits
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, SUMS, widths_of
from refmodel.errors import InputError
from refmodel.fixed.formats import FLAG, Format, signed, unsigned
from refmodel.golden.streams import Extent, Field, Job, Memory, Stream, ranged

MARGIN = ranged("margin", 0, 63, "pixels at the target's edge that count as outside")
FRAME, ONE_BEAT = ("height", "width"), (1, 1)  # shapes


def point_list(config: Config) -> tuple[Extent, Extent]:
    return 1, range(config.max_points + 1)


def pixel_format(config: Config) -> Format:
    return unsigned(config.pixel_bits)


def level_format(config: Config) -> Format:
    return unsigned(widths_of(config).level_bits, config.level_frac)


def frame_size(config: Config, least: int = 1) -> tuple[Field, Field]:
    return (
        ranged("width", least, config.max_side, "pixels in a line of the frame"),
        ranged("height", least, config.max_side, "lines in the frame"),
    )


def coordinates(config: Config, names: str = "x y", meaning: str = "pixel") -> tuple[Field, Field]:
    across, down = names.split()
    word = unsigned(config.coord_bits)
    return Field(across, word, f"{meaning}, across"), Field(down, word, f"{meaning}, down")


def block_number(config: Config) -> Field:
    return Field("block", unsigned((config.max_points - 1).bit_length()), "number of the point's block")


def point_count(config: Config) -> Field:
    return Field("count", unsigned(config.max_points.bit_length()), "number of inliers")


def parameters(config: Config, prefix: str = "p", meaning: str = "matrix") -> tuple[Field, ...]:
    word = signed(widths_of(config).param_bits, config.param_frac)
    return tuple(Field(f"{prefix}{n}", word, f"{meaning}, row {n // 3}, column {n % 3}") for n in range(PARAMS))


def scale_shift(config: Config) -> Field:
    return ranged("shift", 0, config.coord_bits - 1, "the matrix's coordinates count in 2^shift pixels")


def sums_stream(config: Config) -> Stream:
    word = Field("sum", signed(widths_of(config).sum_bits), "one entry")
    return Stream(
        "sums", f"a list of {SUMS}: each row from its diagonal to its right-hand side", (word,), shape=(1, SUMS)
    )


def cell_value_format(config: Config) -> Format:
    return unsigned(widths_of(config).cell_bits, config.cell_frac)


def cell_fields(config: Config) -> tuple[Field, ...]:
    value, count = cell_value_format(config), unsigned(config.count_bits)
    meanings = (
        *((value, f"the background's {channel}") for channel in "YUV"),
        (count, "pixels blended into the sprite; 0 is an empty cell"),
        *((value, f"the candidate's {channel}") for channel in "YUV"),
        (count, "pixels blended into the candidate; 0 is no candidate"),
        (FLAG, "the cell has been seen only under a flag"),
    )
    return tuple(
        Field(name, unsigned(word.bits - unused, word.frac - unused), meaning)
        for name, (word, meaning), unused in zip(CELL_FIELDS, meanings, unused_bits(widths_of(config)), strict=True)
    )


def _unused(config: Config) -> Ints:
    return np.array(unused_bits(widths_of(config)))


def cell_words(config: Config, values: Ints) -> Ints:
    """Cells as [..., field], from the model's one scale to each field's own format."""
    return values >> _unused(config)


def cell_values(config: Config, words: Ints) -> Ints:
    """The reverse of `cell_words`."""
    return words << _unused(config)


def memory(
    config: Config,
    name: str,
    meaning: str,
    word: tuple[Field, ...],
    *,
    span: int,
    plane: Field | None = None,
    writable: bool = False,
) -> Memory:
    request = [*coordinates(config, meaning="first word's place"), *([plane] if plane else [])]
    if writable:
        request += [Field("write", FLAG, "store the word that follows, with no response"), *word]
    words = tuple(replace(item, name=f"{item.name}{n}") for n in range(span) for item in word)
    requests = Stream(f"{name}_request", f"addresses in {meaning}", tuple(request))
    responses = Stream(f"{name}_response", "one for each read, in order", words if span > 1 else word)
    return Memory(name, meaning, word, span, requests, responses, writable)


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def one_list(job: Job, name: str) -> Ints:
    """An input of a single line, as [beat, field]."""
    return np.ascontiguousarray(job.inputs[name][0])


def rows(beats: Ints) -> Ints:
    """[line, beat, field] as [beat, field]."""
    return np.ascontiguousarray(beats.reshape(-1, beats.shape[-1]))


def as_plane(values: Array) -> Plane:
    return np.ascontiguousarray(values, np.uint16)


def as_raster(plane: Array) -> Ints:
    return plane.astype(np.int64)[..., None]


def as_list(beats: ArrayLike) -> Ints:
    """[beat, field], or [beat] for a single field, as a stream of one line."""
    array = np.asarray(beats, np.int64)
    return array[None] if array.ndim == 2 else array[None, :, None]


def register_values(job: Job, names: Iterable[str]) -> tuple[int, ...]:
    return tuple(int(job.registers[name]) for name in names)


def matrix_registers(params: Sequence[int] | Ints) -> dict[str, int]:
    return {f"p{n}": int(params[n]) for n in range(PARAMS)}


def size_registers(picture: Array, prefix: str = "") -> dict[str, int]:
    return {f"{prefix}width": picture.shape[-1], f"{prefix}height": picture.shape[-2]}
