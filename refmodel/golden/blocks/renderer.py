"""The renderer's ports."""

import numpy as np

from refmodel.chip.inner import STOCK, Inner
from refmodel.chip.renderer import render, word_lengths
from refmodel.chip.warper import Warp
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, widths_of
from refmodel.fixed.formats import FLAG, unsigned
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged

WARP_REGISTERS = (*Warp._fields[: PARAMS + 1], "width", "height", "window_width", "window_height")
NARROWEST = 4  # a request reads this many words


def ports(config: Config) -> Ports:
    w, longest = widths_of(config), (1 << config.coord_bits) - 1
    registers = (
        *common.parameters(config, meaning="view to window"),
        common.scale_shift(config),
        ranged("width", 1, longest, "samples in a line of the view"),
        ranged("height", 1, longest, "lines in the view"),
        *common.coordinates(config, "left top", "the window's corner in the picture"),
        ranged("window_width", 1, longest, "values in a line of the window"),
        ranged("window_height", 1, longest, "lines in the window"),
        ranged("picture_width", NARROWEST, longest, "values in a line of the picture"),
        ranged("picture_height", 1, longest, "lines in the picture"),
    )
    mode = Field("from_cells", FLAG, "1 renders cell values as pixels; 0 resamples filtered luma")
    sample = (
        Field("value", unsigned(w.level_bits), "a pixel or filtered luma; 0 when outside"),
        Field("inside", FLAG, "the sample lands in the window"),
    )
    value = Field("value", unsigned(max(w.level_bits, w.cell_bits)), "a cell value or filtered luma")
    picture = common.memory(
        config, "picture", "one plane of a sprite, or a frame's filtered luma", (value,), span=NARROWEST
    )
    start = Stream("start", "one beat, which starts a job", (mode,), shape=common.ONE_BEAT)
    samples = Stream("samples", "the view", sample, shape=common.FRAME)
    fits = "left + window_width <= picture_width and top + window_height <= picture_height"
    return Ports(registers, (start,), (samples,), (picture,), requires={fits: "the window must lie in the picture"})


def model(config: Config, job: Job, previous: Result | None, inner: Inner = STOCK) -> Result:
    regs, picture = job.registers, common.as_plane(job.memories["picture"][..., 0])
    from_cells = bool(common.one_list(job, "start")[0, 0])
    width, height = regs["picture_width"], regs["picture_height"]
    common.require(picture.shape == (1, height, width), f"the picture memory must be {width}x{height}")
    w = widths_of(config)
    bits = word_lengths(from_cells, w)
    common.require(not int(picture.max()) >> bits[0], f"with from_cells {from_cells:d}, values must fit {bits[0]} bits")
    warp = Warp._make((*common.register_values(job, WARP_REGISTERS), 0))
    values, inside = render(picture[0], (regs["left"], regs["top"]), warp, bits, w, inner)
    return Result({"samples": np.stack([values, inside], axis=-1).astype(np.int64)})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.renderer"), steady=True)
BLOCK = Block(
    "renderer",
    "resamples a window of a picture, as another view sees it",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("renderer"),
)
