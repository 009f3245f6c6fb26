"""chip.h and chip.c: the register map of a configuration, and a driver in C that is generated from it."""

from refmodel.chip.gme import Status
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, WORK_SIDE, widths_of
from refmodel.golden.blocks.common import cell_fields
from refmodel.golden.packing import offsets
from refmodel.system import layout
from refmodel.system.registers import (
    BEAT,
    DEFAULT_FILL,
    JOB_REGISTERS,
    REVISION,
    STATUS_FIELDS,
    Format,
    JobCode,
    chip_id,
    register_map,
)
from rtl_tb.export.render import render

HEADER_FILE, DRIVER_FILE = "chip.h", "chip.c"
_JOBS = {"job_registers": JOB_REGISTERS, "matrix": [f"p{n}" for n in range(PARAMS)]}


def _numbers(config: Config) -> dict[str, tuple[int, str]]:
    w = widths_of(config)
    return {
        "max_side": (config.max_side, "of a frame"),
        "work_side": (WORK_SIDE, "of the picture on which motion is searched"),
        "max_points": (config.max_points, "in a list"),
        "default_fill": (DEFAULT_FILL, "a value for FILL that suits most memories"),
        "pixel_bits": (w.pixel_bits, "of a pixel"),
        "level_bits": (w.level_bits, "of filtered luma"),
        "level_frac": (w.level_frac, "of those, below a pixel's"),
        "cell_bits": (w.cell_bits, "of a cell's luma"),
        "cell_frac": (w.cell_frac, "of those, below a pixel's"),
        "phase_bits": (w.phase_bits, "fraction bits of a position"),
        "param_frac": (w.param_frac, "fraction bits of P0 to P7"),
    }


def header_text(config: Config) -> str:
    cell = zip(cell_fields(config), offsets(cell_fields(config)), strict=False)
    values = {"registers": register_map(config), "jobs": JobCode, "status": STATUS_FIELDS, "cell": cell}
    values |= {"revision": REVISION, "formats": Format, "fit_statuses": Status, "numbers": _numbers(config)}
    return render(f"c/{HEADER_FILE}", chip_id=chip_id(config), beat=BEAT, **values, **_JOBS)


def driver_files(config: Config) -> dict[str, str]:
    short, long = layout.SHORT_RECORD.size, layout.LONG_RECORD.size
    records = {"point": short, "search": short, "position": long, "offset": long, "fit": 3 * long}
    records |= {"prediction": layout.PREDICTION.size, "cell": layout.CELL.size}
    return {HEADER_FILE: header_text(config), DRIVER_FILE: render(f"c/{DRIVER_FILE}", records=records, **_JOBS)}
