"""A user's core, in the form that synthesis takes."""

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.catalog import block_named
from rtl_tb.design.loading import Rtl, load_design, with_package
from rtl_tb.simulators.choice import SIMULATORS
from rtl_tb.synthesis.runs import Core
from rtl_tb.yosys.launcher import DesignError, scratch_folder, yosys
from rtl_tb.yosys.reading import run_on_sources

# With no paths left in it, the text changes only when the circuit does, whichever file or header that came from.
_SCRIPT = """
opt_clean
tee -q -o {work}/latches.txt select -list t:$*latch* %co:+[Q] w:* %i
setattr -unset src
setattr -mod -unset src
write_rtlil {work}/core.il
"""


def users_core(block: str, config: Config, rtl: Rtl, *, timed: bool) -> Core:
    """It is read as `cosim` reads it, so its ports must have the widths of `config`."""
    reader = next((each for each in SIMULATORS.values() if not each.missing()), SIMULATORS["verilator"])
    design = load_design(block_named(block), config, reader, rtl)
    if timed and design.wiring.clocks:
        raise InputError("a clock rate is measured for a core with one clock: add --area-only")
    with scratch_folder() as folder:
        try:
            run_on_sources(yosys(), with_package(design.sources, config, folder), _SCRIPT, folder)
        except DesignError as error:
            raise error.blaming(design.sources.top) from None
        text, latches = ((folder / name).read_text("utf-8", "replace") for name in ("core.il", "latches.txt"))
    clock = next(link.port for link in design.wiring.links if link.key == "clock")
    return Core(design.sources.top, {"core.il": text}, clock, tuple(latches.replace("/", ".").split()))
