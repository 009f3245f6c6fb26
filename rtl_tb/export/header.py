"""chip.h: the register map of a configuration, for a driver in C."""

from refmodel.config.settings import Config
from refmodel.golden.blocks.common import cell_fields
from refmodel.golden.packing import offsets
from refmodel.system.registers import BEAT, STATUS_FIELDS, JobCode, chip_id, register_map
from rtl_tb.export.render import render

HEADER_FILE = "chip.h"


def header_text(config: Config) -> str:
    cell = zip(cell_fields(config), offsets(cell_fields(config)), strict=False)
    values = {"registers": register_map(config), "jobs": JobCode, "status": STATUS_FIELDS, "cell": cell}
    return render(HEADER_FILE, chip_id=chip_id(config), beat=BEAT, **values)
