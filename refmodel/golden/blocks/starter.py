"""The starter's inputs and outputs. It is firmware, so no core has these ports."""

from refmodel.chip.starter import FIT_FRAC, SOUGHT, WEIGHT, start
from refmodel.config.settings import Config
from refmodel.datapath import OFFSET_FRAC, too_few_agree
from refmodel.fixed.formats import FLAG, signed, unsigned
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for
from refmodel.golden.streams import Block, Field, Job, Ports, Result, Stream

WEIGHT_BITS = 2


def ports(config: Config) -> Ports:
    offset = signed(config.max_reach.bit_length() + 1 + OFFSET_FRAC, OFFSET_FRAC)
    match = (
        *common.coordinates(config, meaning="the predicted place, to the nearest pixel"),
        Field("dx", offset, "found less predicted, across"),
        Field("dy", offset, "found less predicted, down"),
        Field("weight", unsigned(WEIGHT_BITS), "how much the match counts; 0 if none was found"),
        Field("sought", unsigned(WEIGHT_BITS), "how much it would have counted"),
    )
    # The ridge keeps a slope under a sixteenth of the largest offset, and a fit goes through the points' mean.
    slope = signed(offset.bits + FIT_FRAC - 3, FIT_FRAC + OFFSET_FRAC)
    constant = signed(slope.bits + config.coord_bits + 2, slope.frac)
    terms = (("x", slope, "for each pixel across"), ("y", slope, "for each pixel down"), ("1", constant, "at (0, 0)"))
    fit = (
        *(Field(f"{axis}_{name}", word, f"{axis} {meaning}") for axis in ("dx", "dy") for name, word, meaning in terms),
        Field("cut", FLAG, "too few matches agree"),
    )
    survivor = Field("survivor", FLAG, "the match is an inlier")
    matches = Stream("matches", "a list", match, may_be_empty=True, shape=common.point_list(config))
    survivors = Stream("survivors", "a beat for each match", (survivor,), may_be_empty=True, shape="matches")
    return Ports((), (matches,), (Stream("fit", "one beat", fit, shape=common.ONE_BEAT), survivors))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    matches = common.one_list(job, "matches")
    fit, survivors, _ = start(matches)
    cut = too_few_agree(int(survivors.sum()), int(matches[survivors, WEIGHT].sum()), int(matches[:, SOUGHT].sum()))
    return Result({"fit": common.as_list([[*fit, cut]]), "survivors": common.as_list(survivors)})


BLOCK = Block(
    "starter", "fits an affine start to the matcher's offsets", ports, model, has_core=False, **cases_for("starter")
)
