"""The beats of a block that turns each beat into one beat, as terms."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from refmodel.golden.packing import offsets
from rtl_tb.design.loading import Design
from rtl_tb.formal.circuit.terms import Term, any_of, binary, constant, equal, extract, ite, packed, resize

COUNT_BITS = 8


class Slot(NamedTuple):
    """A clock's place in a stream. A list of them stands for the list of the words of those that are full."""

    full: Term
    word: Term


def count_of(slots: Sequence[Slot]) -> Term:
    total = constant(0, COUNT_BITS)
    for slot in slots:
        total = binary("bvadd", total, resize(slot.full, total.bits))
    return total


def nth(slots: Sequence[Slot], index: Term) -> Slot:
    """It is empty if the list is too short."""
    hits = [slot.full & equal(count_of(slots[:at]), index) for at, slot in enumerate(slots)]
    word = constant(0, slots[0].word.bits)
    for hit, slot in zip(hits, slots, strict=True):
        word = ite(hit, slot.word, word)
    return Slot(any_of(hits), word)


def differ(a: Slot, b: Slot) -> Term:
    return ~equal(a.full, b.full) | (a.full & ~equal(a.word, b.word))


class Streams:
    def __init__(self, design: Design) -> None:
        self.ports = ports = design.block.ports(design.config)
        (self.source,), (self.sink,) = ports.inputs, ports.outputs
        self.into, self.out_of = f"s_axis_{self.source.name}_t", f"m_axis_{self.sink.name}_t"
        self.flags = [flag for flag in ("last", "user") if (self.sink.name, flag) not in design.wiring.absent]

    def fields(self, data: Term) -> list[Term]:
        placed = zip(self.source.fields, offsets(self.source.fields), strict=False)
        return [extract(data, low, item.format.bits) for item, low in placed]

    def offered(self, signals: Mapping[str, Term]) -> Slot:
        """The output's beat, with the flags that the core has."""
        return Slot(signals[f"{self.out_of}valid"], packed(signals[self.out_of + key] for key in ("data", *self.flags)))

    def due(self, signals: Mapping[str, Term], data: Term) -> Slot:
        """The beat that the input's must become: `data`, with the same flags."""
        taken = signals[f"{self.into}valid"] & signals[f"{self.into}ready"]
        return Slot(taken, packed([data, *(signals[self.into + flag] for flag in self.flags)]))
