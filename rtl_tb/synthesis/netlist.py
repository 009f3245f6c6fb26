"""What a mapped netlist uses, and the registers that stand in for its pins."""

from collections import Counter
from typing import Any, NamedTuple

Module = dict[str, Any]  # as Yosys's write_json gives it


class Area(NamedTuple):
    luts: int
    flip_flops: int
    multipliers: int  # 18×18
    rams: int  # 18-kbit blocks


DEVICE = Area(luts=83_640, flip_flops=83_640, multipliers=156, rams=208)
_LUTS_TAKEN = {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6}  # logic, a carry pair, distributed RAM with its write port


def area_of(module: Module) -> Area:
    cells = Counter(cell["type"] for cell in module["cells"].values())
    luts = sum(taken * cells[kind] for kind, taken in _LUTS_TAKEN.items())
    return Area(luts, cells["TRELLIS_FF"], cells["MULT18X18D"], cells["DP16KD"] + cells["PDPW16KD"])


def _flip_flop(clock: int, data: int, output: int) -> dict[str, Any]:
    return {
        "type": "TRELLIS_FF",
        "parameters": {"CEMUX": "1 ", "CLKMUX": "CLK", "GSR": "DISABLED", "LSRMUX": "LSR", "REGSET": "RESET"},
        "port_directions": {"CLK": "input", "DI": "input", "Q": "output"},
        "connections": {"CLK": [clock], "DI": [data], "Q": [output]},
    }


def register_ports(module: Module) -> None:
    """Leave the core two pins, since it may have more ports than the device has.

    A shift register drives every input and a flip-flop takes every output, so paths from and to the ports are
    timed as they would be between two cores. This follows synthesis, so nothing is optimised away or counted.
    """
    ports, cells, nets = module["ports"], module["cells"], module["netnames"]
    wires = (bit for cell in cells.values() for bits in cell["connections"].values() for bit in bits)
    named = (bit for net in nets.values() for bit in net["bits"])
    spare = serial = 1 + max(bit for bit in (*wires, *named) if isinstance(bit, int))
    (clock,), previous = ports["clk"]["bits"], serial
    for name, port in ports.items():
        for index, bit in enumerate(port["bits"]):
            if name == "clk" or not isinstance(bit, int):
                continue
            if port["direction"] == "input":
                cells[f"pin:{name}[{index}]"], previous = _flip_flop(clock, previous, bit), bit
            else:
                spare += 1
                cells[f"pin:{name}[{index}]"] = _flip_flop(clock, bit, spare)
    module["ports"] = {"clk": ports["clk"], "serial": {"direction": "input", "bits": [serial]}}
    nets["serial"] = {"hide_name": 0, "bits": [serial], "attributes": {}}


def signal_driven_by(module: Module, cell_name: str) -> str:
    """The designer's name for a cell's output, or else the cell's own."""
    cell = module["cells"].get(cell_name.partition("$DPRAM")[0].partition("$RAMW")[0], {})
    outputs = cell.get("connections", {}).get("Q", [])
    names = [name for name, net in module["netnames"].items() if "$" not in name and set(outputs) & set(net["bits"])]
    return cell_name.removeprefix("pin:") if cell_name.startswith("pin:") or not names else min(names, key=len)
