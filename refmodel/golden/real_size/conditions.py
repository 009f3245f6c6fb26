"""How a real-size case is to be run. Its manifest keeps this under `source`, so a stored one runs the same way."""

from collections.abc import Mapping
from typing import NamedTuple

KIND = "real_size"


class Conditions(NamedTuple):
    latency: int = 0  # the least, of the memories; it stretches the longest stalls too
    steady: bool = False  # at full rate only, as stalls would take minutes
    sweep: bool = False  # a reset falls on each of its clocks in turn
    holds: bool = False  # each output and each memory is held in turn, until the core stops
    crawl: bool = False  # it runs once with every output and memory stalled on every beat

    @property
    def source(self) -> dict[str, object]:
        return {"kind": KIND, **{name: value for name, value in self._asdict().items() if value}}


def conditions_of(source: Mapping[str, object]) -> Conditions:
    latency = source.get("latency")
    return Conditions(
        latency if type(latency) is int else 0, *(source.get(name) is True for name in Conditions._fields[1:])
    )
