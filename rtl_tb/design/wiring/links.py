"""Which of a core's ports carries each declared signal."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rtl_tb.design.wiring.buses.maps import Buses


@dataclass(frozen=True)
class Link:
    key: str  # in the port file
    what: str  # for messages
    signal: str  # the declared signal, or a part of it, in SystemVerilog
    into_core: bool
    bits: int
    least_bits: int  # a packed bus may leave out its padding
    port: str
    part: range | None = None  # of the port's bits

    @property
    def is_enable(self) -> bool:
        return self.key.count(".") == 2 and self.key.startswith("streams.") and self.key.endswith((".keep", ".strb"))

    @property
    def stream(self) -> str:
        """Of a link that is a stream's."""
        return self.key.split(".")[1]

    @property
    def pin(self) -> str:
        return f"{self.port}[{self.part[-1]}:{self.part[0]}]" if self.part else self.port


@dataclass(frozen=True)
class Wiring:
    links: tuple[Link, ...]
    origin: str | None = None  # the port file
    top: str | None = None
    absent: frozenset[tuple[str, str]] = frozenset()  # (stream, key) of each handshake or flag that the core lacks
    latencies: Mapping[str, int] = field(default_factory=dict)  # of the outputs that have no valid
    ties: Mapping[str, int] = field(default_factory=dict)
    reset_clocks: int = 1
    hold_registers: bool = False
    clocks: Mapping[str, float] = field(default_factory=dict)  # the period in ns of each further one, by its signal
    interfaces: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # the parameters of each, by port
    lanes: Mapping[str, int] = field(default_factory=dict)  # of each stream that carries several beats a clock
    optional: tuple[Link, ...] = ()  # tkeep and tstrb under their usual names, in case the core has them
    buses: Buses = field(default_factory=Buses)

    @property
    def has_reset(self) -> bool:
        return any(link.key == "reset" for link in self.links)

    def may_stall(self, stream: str) -> bool:
        return (stream, "ready") not in self.absent
