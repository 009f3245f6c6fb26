"""The signals of an AXI bus, and the core's ports that carry them."""

from collections.abc import Collection, Mapping
from typing import Any

from rtl_tb.design.wiring.buses.maps import Bus, Wire
from rtl_tb.design.wiring.links import Link
from rtl_tb.design.wiring.signals import Signal
from rtl_tb.design.wiring.values import flag_of, link_of, prefix_of

BUS_KEYS = ("prefix", "upper_case", "combinational")
_TO_MASTER = ("arready", "awready", "wready", "rvalid", "rid", "rdata", "rresp", "rlast", "bvalid", "bid", "bresp")
_NEEDED = ("valid", "ready", "addr", "data")
_SET_BY = {"addr": "address_bits", "data": "data_bits", "strb": "data_bits", "id": "id_bits"}


def lite_signals(address_bits: int, data_bits: int = 32) -> dict[str, int]:
    """The bits of each."""
    handshakes = {f"{channel}{end}": 1 for channel in ("ar", "r", "aw", "w", "b") for end in ("valid", "ready")}
    reads = {"araddr": address_bits, "rdata": data_bits, "rresp": 2}
    return handshakes | reads | {"awaddr": address_bits, "wdata": data_bits, "wstrb": data_bits // 8, "bresp": 2}


def full_signals(address_bits: int, data_bits: int, id_bits: int) -> dict[str, int]:
    bursts = {f"{way}{part}": bits for way in ("ar", "aw") for part, bits in (("len", 8), ("size", 3), ("burst", 2))}
    ids = dict.fromkeys(("arid", "rid", "awid", "bid"), id_bits)
    return lite_signals(address_bits, data_bits) | bursts | ids | {"rlast": 1, "wlast": 1}


def _stand_in(name: str, signals: Mapping[str, int]) -> str:
    """AXI's default for a signal that is left out. A channel that is left out stays idle."""
    if name.endswith("size"):
        return f"3'd{(signals['rdata'] // 8).bit_length() - 1}"
    if name.endswith("burst"):
        return "2'd1"
    return "'1" if name in ("wstrb", "wlast", "rready", "bready") else "'0"


def bus_of(
    name: str,
    where: str,
    table: Mapping[str, Any],
    signals: Mapping[str, int],
    lacking: Collection[str],
    *,
    master: bool,
) -> tuple[Bus, list[Link]]:
    """The core is the bus's `master`, or its slave. It has no port for those `lacking`, unless the table names one."""
    prefix, wires, links = prefix_of(table.get("prefix", f"{name}_"), where), [], []
    upper_case = flag_of(table.get("upper_case", False), f"{where}.upper_case")
    own = f"master_{name}_" if master else "slave_"
    for key, bits in signals.items():
        into_core = (key in _TO_MASTER) == master
        value = table.get(key, key not in lacking and prefix + (key.upper() if upper_case else key))
        is_needed = key.endswith(_NEEDED) and key not in (*lacking, *(("rready", "bready") if master else ()))
        if value is False and not is_needed:
            wires.append(Wire(key, bits, None if into_core else _stand_in(key, signals)))
            continue
        setting = next((each for end, each in _SET_BY.items() if key.endswith(end) and not key.endswith("valid")), None)
        what = f"{key}, by {where}.{setting}," if setting and (master or setting == "address_bits") else key
        links.append(link_of(value, f"{where}.{key}", Signal(own + key, into_core, bits), what))
        wires.append(Wire(key, bits, None))
    combinational = flag_of(table.get("combinational", False), f"{where}.combinational")
    return Bus(name, own, tuple(wires), combinational), links
