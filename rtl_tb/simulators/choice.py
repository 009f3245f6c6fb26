"""Which simulator runs."""

from refmodel.config.text import known_name
from refmodel.errors import InputError
from rtl_tb.design.vhdl.ghdl import Ghdl
from rtl_tb.simulators.base import Simulator
from rtl_tb.simulators.icarus import Icarus
from rtl_tb.simulators.verilator import Verilator

SIMULATORS: dict[str, Simulator] = {simulator.name: simulator for simulator in (Icarus(), Verilator())}
EVERY_SIMULATOR = SIMULATORS | {"ghdl": Ghdl()}  # the others run Verilog


def simulator_named(name: str | None) -> Simulator:
    """With no name, the first that is installed: Icarus builds at once, and it alone can see an X."""
    wanted = [EVERY_SIMULATOR[known_name(name, EVERY_SIMULATOR, "simulator")]] if name else list(SIMULATORS.values())
    for simulator in wanted:
        if not simulator.missing():
            return simulator
    raise InputError("; and ".join(str(simulator.missing()) for simulator in wanted))


def fast_simulator(name: str | None) -> Simulator | None:
    """Verilator, if it is installed and no other is named."""
    verilator = SIMULATORS["verilator"]
    return None if verilator.missing() or (name and simulator_named(name) is not verilator) else verilator


def is_fast(simulator: Simulator) -> bool:
    """Whether it can afford millions of clocks."""
    return simulator is SIMULATORS["verilator"]
