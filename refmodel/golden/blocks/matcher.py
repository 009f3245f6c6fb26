"""The matcher's ports."""

import numpy as np

from refmodel.chip.matcher import match
from refmodel.config.settings import Config
from refmodel.config.widths import GREY_BITS, PATCH
from refmodel.fixed.formats import signed, unsigned
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream, ranged


def ports(config: Config) -> Ports:
    reach = ranged("reach", 1, config.max_reach, "search range: the window exceeds the patch by this on each side")
    grey = Field("grey", unsigned(GREY_BITS), "the top bits of the filtered luma")
    offset = signed(config.max_reach.bit_length() + 1)
    found = (
        Field("dx", offset, "best offset, across"),
        Field("dy", offset, "best offset, down"),
        Field("sad", unsigned(GREY_BITS + 6), "its sum of absolute differences"),
    )
    beats = f"{PATCH**2} + ({PATCH} + 2 * reach) * ({PATCH} + 2 * reach)"
    searches = Stream("searches", "a line for each search: the patch, then the window", (grey,), shape=(None, beats))
    offsets = Stream("offsets", "a line of one beat for each search", found, shape=("searches", 1))
    return Ports((reach,), (searches,), (offsets,))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    searches, reach = job.inputs["searches"][..., 0], job.registers["reach"]
    return Result({"offsets": match(np.ascontiguousarray(searches, np.uint8), reach)[:, None]})


REAL_SIZE = RealSize(list_jobs=later("real_size.lists.matcher"))
BLOCK = Block(
    "matcher",
    "finds where a patch best fits a search window",
    ports,
    model,
    real_size=REAL_SIZE,
    **cases_for("matcher"),
)
