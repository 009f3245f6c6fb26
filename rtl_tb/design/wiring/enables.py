"""tkeep and tstrb, which a core may or may not have, with a bit for each byte or for each lane."""

from collections.abc import Mapping
from dataclasses import replace

from rtl_tb.design.wiring.links import Link, Wiring
from rtl_tb.simulators.base import Port


def _sized(link: Link, wiring: Wiring, ports: Mapping[str, Port]) -> Link:
    lanes = wiring.lanes.get(link.stream, 1)
    bits = len(link.part) if link.part else ports[link.port].bits if link.port in ports else link.bits
    return replace(link, bits=lanes, least_bits=lanes) if bits == lanes else link


def with_enables(wiring: Wiring, ports: Mapping[str, Port]) -> Wiring:
    """Link each one that the core has under its usual name, unless the port file has another use for that port."""
    taken = {link.port for link in wiring.links} | wiring.ties.keys()
    links = [_sized(link, wiring, ports) if link.is_enable else link for link in wiring.links]
    for link in (_sized(link, wiring, ports) for link in wiring.optional):
        ways = ("input" if link.into_core else "output", "either")
        port = ports.get(link.port)
        if port and link.port not in taken and port.direction in ways and port.bits == link.bits:
            links.append(link)
    return replace(wiring, links=tuple(links))
