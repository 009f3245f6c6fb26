"""The sampler's ports."""

from refmodel.chip.sampler import TAPS, sample_windows, tap_table
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of
from refmodel.fixed.formats import unsigned
from refmodel.golden.blocks import common
from refmodel.golden.blocks.stock import cases_for, later
from refmodel.golden.streams import Block, Field, Job, Ports, RealSize, Result, Stream


def ports(config: Config) -> Ports:
    level, phase = common.level_format(config), unsigned(config.phase_bits, config.phase_bits)
    window = (
        *(Field(f"w{y}{x}", level, f"line {y}, column {x}") for y in range(TAPS) for x in range(TAPS)),
        Field("phase_x", phase, "distance right of column 1"),
        Field("phase_y", phase, "distance below line 1"),
    )
    values = Stream(
        "values", "a beat for each window", (Field("value", level, "the interpolated luma"),), shape="windows"
    )
    return Ports((), (Stream("windows", "4×4 windows, in lines of any length", window),), (values,))


def model(config: Config, job: Job, previous: Result | None) -> Result:
    w, beats = widths_of(config), common.rows(job.inputs["windows"])
    windows = common.as_plane(beats[:, :-2]).reshape(-1, TAPS, TAPS)
    values = sample_windows(windows, beats[:, -2:].copy(), (w.level_bits, w.level_bits), tap_table(w), w)
    return Result({"values": values.reshape(*job.inputs["windows"].shape[:2], 1)})


REAL_SIZE = RealSize(frame_jobs=later("real_size.pictures.sampler"), steady=True)
BLOCK = Block("sampler", "interpolates a 4×4 window", ports, model, real_size=REAL_SIZE, **cases_for("sampler"))
