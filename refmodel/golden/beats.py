"""One frame of one stream, as the public API takes and gives it."""

from collections.abc import Iterator, Mapping

import numpy as np
from fxpmath import Fxp

from refmodel.arrays import Ints
from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.fixed.bridge import from_fxp, to_fxp
from refmodel.fixed.formats import Format
from refmodel.golden.packing import TLAST, TUSER, from_ints, to_ints
from refmodel.golden.streams import Field
from refmodel.golden.tables import Table


class Beats(Mapping[str, Fxp]):
    """Maps each field's name to an `Fxp` array [line, beat], or for a memory [plane, y, x]."""

    def __init__(self, table: Table, raw: Ints) -> None:
        self._table, self._names = table, [item.name for item in table.stream.fields]
        self.raw = {name: raw[..., column] for column, name in enumerate(self._names)}
        self._array = raw

    def __getitem__(self, name: str) -> Fxp:
        return to_fxp(self.raw[name], self._table.stream.fields[self._names.index(name)].format)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Beats) and self._names == other._names and np.array_equal(self._array, other._array)

    @property
    def tdata(self) -> list[int]:
        return to_ints(self._table.encode(self._array)[:, :-1])

    @property
    def tlast(self) -> list[bool]:
        return [bool(flags & TLAST) for flags in self._table.encode(self._array)[:, -1]]

    @property
    def tuser(self) -> list[bool]:
        return [bool(flags & TUSER) for flags in self._table.encode(self._array)[:, -1]]


def raw_values(item: Field, values: object) -> Ints:
    """Whole numbers are raw words. An `Fxp` must have the field's fraction bits, so that nothing is rounded."""
    if isinstance(values, Fxp):
        if values.n_frac != item.format.frac:
            given = Format(values.signed, values.n_word, values.n_frac)
            raise InputError(f"{item.name} is {item.format}, not {given}: convert it first")
        return from_fxp(values)
    array = np.asarray(values)
    if array.size and (array.dtype.kind not in "iub" or array.max() > np.iinfo(np.int64).max):
        raise InputError(f"{item.name} must be raw integers or an Fxp array that fit {item.format}")
    return array.astype(np.int64)


def _from_fields(table: Table, given: Mapping[str, object], axes: int) -> Ints:
    fields = {item.name: item for item in table.stream.fields}
    values = {known_name(name, fields, "field"): each for name, each in given.items()}
    if missing := [name for name in fields if name not in values]:
        raise InputError(f"give a value for {', '.join(missing)}")
    columns = np.broadcast_arrays(*(raw_values(item, values[name]) for name, item in fields.items()))
    return np.array(np.stack(columns, axis=-1), ndmin=axes + 1)


def _from_tdata(table: Table, given: object, axes: int) -> Ints:
    lines, bits = np.array(given, dtype=object, ndmin=axes), table.stream.data_bits
    if not lines.size:
        return np.zeros((*lines.shape, len(table.stream.fields)), np.int64)
    if not all(isinstance(word, int | np.integer) and 0 <= word < 1 << bits for word in lines.flat):
        raise InputError(f"tdata must be whole numbers of {bits} bits, in lines of one length")
    words = from_ints(map(int, lines.flat), table.bits)
    words[lines.shape[-1] - 1 :: lines.shape[-1], -1] = TLAST
    words[0, -1] |= TUSER
    return table.decode(words)[0]


def array_of(table: Table, given: object) -> Ints:
    """The model's array, from values by field, which broadcast, or from packed tdata words."""
    axes = 3 if table.planes else 2
    try:
        return _from_fields(table, given, axes) if isinstance(given, Mapping) else _from_tdata(table, given, axes)
    except ValueError as error:  # numpy's own, for shapes that do not agree, as well as ours
        raise InputError(f"{table.stream.name}: {error}") from None
