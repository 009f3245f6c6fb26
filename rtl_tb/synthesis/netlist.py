"""What a mapped netlist uses, and the registers that stand in for its pins."""

from typing import Any, NamedTuple

Module = dict[str, Any]  # as Yosys's write_json gives it


class Area(NamedTuple):
    luts: int
    flip_flops: int
    multipliers: int  # 18×18 on the ECP5, and 25×18 on a Xilinx 7 series
    rams: int  # 18-kbit blocks


DEVICE = Area(luts=83_640, flip_flops=83_640, multipliers=156, rams=208)
# What each of the two families' cells takes: logic, carry pairs, shift registers, and distributed RAM.
_LUTS = {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6}
_LUTS |= dict.fromkeys(["INV", "LUT1", "LUT2", "LUT3", "LUT5", "LUT6", "SRL16E", "SRLC32E", "RAM32X1S", "RAM64X1S"], 1)
_LUTS |= dict.fromkeys(("RAM32X1D", "RAM64X1D", "RAM128X1S"), 2)
_LUTS |= dict.fromkeys(("RAM32M", "RAM64M", "RAM128X1D", "RAM256X1S"), 4)
_FLIP_FLOPS = dict.fromkeys(("TRELLIS_FF", "FDRE", "FDSE", "FDCE", "FDPE"), 1)
_MULTIPLIERS = {"MULT18X18D": 1, "DSP48E1": 1}
_RAMS = {"DP16KD": 1, "PDPW16KD": 1, "RAMB18E1": 1, "RAMB36E1": 2}


def area_of(module: Module) -> Area:
    kinds = [cell["type"] for cell in module["cells"].values()]
    return Area(*(sum(taken.get(kind, 0) for kind in kinds) for taken in (_LUTS, _FLIP_FLOPS, _MULTIPLIERS, _RAMS)))


def _flip_flop(clock: int, data: int, output: int) -> dict[str, Any]:
    return {
        "type": "TRELLIS_FF",
        "parameters": {"CEMUX": "1 ", "CLKMUX": "CLK", "GSR": "DISABLED", "LSRMUX": "LSR", "REGSET": "RESET"},
        "port_directions": {"CLK": "input", "DI": "input", "Q": "output"},
        "connections": {"CLK": [clock], "DI": [data], "Q": [output]},
    }


def register_ports(module: Module, clock_port: str = "clk") -> None:
    """Leave the core two pins, since it may have more ports than the device has.

    A shift register drives every input and a flip-flop takes every output, so paths from and to the ports are
    timed as they would be between two cores. This follows synthesis, so nothing is optimised away or counted.
    """
    ports, cells, nets = module["ports"], module["cells"], module["netnames"]
    wires = (bit for cell in cells.values() for bits in cell["connections"].values() for bit in bits)
    named = (bit for net in nets.values() for bit in net["bits"])
    spare = serial = 1 + max(bit for bit in (*wires, *named) if isinstance(bit, int))
    (clock,), previous = ports[clock_port]["bits"], serial
    for name, port in ports.items():
        for index, bit in enumerate(port["bits"]):
            if name == clock_port or not isinstance(bit, int):
                continue
            if port["direction"] == "input":
                cells[f"pin:{name}[{index}]"], previous = _flip_flop(clock, previous, bit), bit
            else:
                spare += 1
                cells[f"pin:{name}[{index}]"] = _flip_flop(clock, bit, spare)
    module["ports"] = {clock_port: ports[clock_port], "serial": {"direction": "input", "bits": [serial]}}
    nets["serial"] = {"hide_name": 0, "bits": [serial], "attributes": {}}


def signal_driven_by(module: Module, cell_name: str) -> str:
    """The designer's name for a cell's output, or else the cell's own."""
    cell = module["cells"].get(cell_name.partition("$DPRAM")[0].partition("$RAMW")[0], {})
    outputs = cell.get("connections", {}).get("Q", [])
    names = [name for name, net in module["netnames"].items() if "$" not in name and set(outputs) & set(net["bits"])]
    return cell_name.removeprefix("pin:") if cell_name.startswith("pin:") or not names else min(names, key=len)
