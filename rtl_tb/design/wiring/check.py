"""Sets a wiring against the ports that a core really has, before anything is simulated."""

import difflib
import re
from collections.abc import Iterator, Mapping
from itertools import groupby

from refmodel.errors import InputError
from rtl_tb.design.wiring.links import Link, Wiring
from rtl_tb.simulators.base import Port

_MOST_PROBLEMS = 12


def _missing(name: str, purpose: str, spare: Mapping[str, Port]) -> str:
    spellings = {port.lower(): port for port in spare}
    nearest = difflib.get_close_matches(name.lower(), spellings, n=1)
    return f"no port `{name}` for {purpose}" + (f"; the nearest is `{spellings[nearest[0]]}`" if nearest else "")


def _unfit(link: Link, port: Port) -> str | None:
    direction = "input" if link.into_core else "output"
    if port.direction not in (direction, "either"):
        return f"`{link.port}` is an {port.direction}, but {link.key} needs an {direction}"
    if link.part and link.part.stop > port.bits:
        return f"`{link.port}` has {port.bits} bits, so {link.key} cannot be `{link.pin}`"
    if not link.least_bits <= (bits := len(link.part) if link.part else port.bits) <= link.bits:
        wanted = link.bits if link.bits == link.least_bits else f"{link.least_bits}, or {link.bits} with padding"
        wide = link.key.endswith(".data") and bits > link.bits and bits / link.bits in (2, 4, 8)
        advice = f"; if it carries {bits // link.bits} beats at once, see `lanes` in docs/cosim.md" if wide else ""
        return f"`{link.pin}` has {bits} bits, but {link.what} needs {wanted}{advice}"
    return None


def _advice(name: str, port: Port) -> str:
    if port.bits == 1 and re.search(r"(?i)(clk|clock)(?!_?en)", name):
        return "if it is a clock, give its period under [clocks]"
    if port.bits == 1 and re.search(r"(?i)(?<!fi)(?<!bu)rst|reset", name):
        return 'if it is a reset, give its level, "high" or "low", under [resets]'
    if found := re.search(r"(?i)keep|strb", name):
        return f"if it is a stream's t{found[0].lower()}, name it as that stream's `{found[0].lower()}`"
    return "give it a value under [tie]"


def _problems(wiring: Wiring, ports: Mapping[str, Port]) -> Iterator[str]:
    named = {link.port for link in wiring.links} | wiring.ties.keys()
    spare = {name: port for name, port in ports.items() if name not in named}
    drivers: dict[tuple[str, int], str] = {}
    for link in wiring.links:
        if link.port not in ports:
            yield _missing(link.port, link.key, spare)
        elif problem := _unfit(link, ports[link.port]):
            yield problem
        elif link.into_core:
            owners = {
                drivers.setdefault((link.port, bit), link.key) for bit in link.part or range(ports[link.port].bits)
            }
            yield from (
                f"`{link.pin}` is driven by both {other} and {link.key}" for other in sorted(owners - {link.key})
            )
    for name, value in wiring.ties.items():
        if name not in ports:
            yield _missing(name, "[tie]", spare)
        elif ports[name].direction not in ("input", "either") or (name in {link.port for link in wiring.links}):
            yield f"`{name}` is not a free input, so it cannot be tied"
        elif value >> ports[name].bits:
            yield f"`{name}` has {ports[name].bits} bits, too few for tie.{name} = {value}"
    if named <= ports.keys():  # otherwise the spare inputs are the missing ports, under other names
        inputs = (name for name, port in spare.items() if port.direction == "input")
        yield from (f"nothing drives input `{name}`; {_advice(name, ports[name])}" for name in inputs)


def require_ports(wiring: Wiring, top: str, ports: Mapping[str, Port]) -> None:
    if problems := list(_problems(wiring, ports)):
        shown = problems[:_MOST_PROBLEMS]
        if len(problems) > _MOST_PROBLEMS:
            shown.append(f"and {len(problems) - _MOST_PROBLEMS} more")
        advice = f"fix the core or {wiring.origin}" if wiring.origin else "fix them, or map them with --ports FILE"
        raise InputError(f"the ports of {top} do not fit: {advice}" + "".join(f"\n  {line}" for line in shown))


def implied_ports(wiring: Wiring) -> dict[str, Port]:
    """The ports that a wiring describes, for a core that is not at hand."""
    if dotted := [name for name in (*wiring.ties, *(link.port for link in wiring.links)) if "." in name]:
        raise InputError(f"`{dotted[0]}` is in an interface, whose type only its source can tell: use `refmodel cosim`")
    ports = {name: Port("input", max(value.bit_length(), 1)) for name, value in wiring.ties.items()}
    for link in wiring.links:
        bits = max(link.part.stop if link.part else link.bits, ports[link.port].bits if link.port in ports else 0)
        ports[link.port] = Port("input" if link.into_core else "output", bits)
    return ports


def unread_outputs(wiring: Wiring, ports: Mapping[str, Port]) -> Iterator[str]:
    """Each output that no check reads, or each run of its bits."""
    for name, port in ports.items():
        read = {bit for link in wiring.links if link.port == name for bit in link.part or range(port.bits)}
        if port.direction in ("input", "interface") or name in wiring.ties:
            continue
        if not read:
            yield name
            continue
        for is_read, run in groupby(range(port.bits), read.__contains__):
            if not is_read:
                bits = list(run)
                yield f"{name}[{bits[-1]}:{bits[0]}]"
