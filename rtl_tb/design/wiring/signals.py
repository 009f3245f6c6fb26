"""The ports that a block's declaration gives its core."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from refmodel.golden.streams import Ports, Stream


class Signal(NamedTuple):
    name: str
    into_core: bool
    bits: int = 1
    vector: bool = False


class Channel(NamedTuple):
    """A stream as the core sees it."""

    stream: Stream
    into_core: bool
    framed: bool  # it has tlast and tuser, as a memory's streams do not
    lanes: int = 1  # beats in a word

    @property
    def data_bits(self) -> int:
        return self.lanes * self.stream.data_bits

    @property
    def prefix(self) -> str:
        return f"{'s' if self.into_core else 'm'}_axis_{self.stream.name}_"

    @property
    def signals(self) -> dict[str, Signal]:
        """By their keys in a port file."""
        flags = {"valid": self.into_core, "ready": not self.into_core}
        flags |= dict.fromkeys(("last", "user") if self.framed else (), self.into_core)
        data = Signal(f"{self.prefix}tdata", self.into_core, self.data_bits, vector=True)
        return {"data": data} | {key: Signal(f"{self.prefix}t{key}", inward) for key, inward in flags.items()}


def channels(ports: Ports, lanes: Mapping[str, int] = {}) -> Iterator[Channel]:
    yield from (
        Channel(stream, into_core=True, framed=True, lanes=lanes.get(stream.name, 1)) for stream in ports.inputs
    )
    yield from (
        Channel(stream, into_core=False, framed=True, lanes=lanes.get(stream.name, 1)) for stream in ports.outputs
    )
    for memory in ports.memories:
        yield Channel(memory.request, into_core=False, framed=False)
        yield Channel(memory.response, into_core=True, framed=False)


def register_signals(ports: Ports) -> dict[str, Signal]:
    return {item.name: Signal(f"cfg_{item.name}", True, item.format.bits, vector=True) for item in ports.registers}


def declared_signals(ports: Ports, lanes: Mapping[str, int] = {}) -> list[Signal]:
    streams = (signal for channel in channels(ports, lanes) for signal in channel.signals.values())
    return [Signal("clk", True), Signal("rst", True), *register_signals(ports).values(), *streams]
