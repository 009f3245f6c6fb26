"""One frame of one stream, as the public API takes and gives it."""

from collections.abc import Iterator, Mapping

import numpy as np
from fxpmath import Fxp

from refmodel.arrays import Ints
from refmodel.config.text import known_name
from refmodel.errors import InputError
from refmodel.fixed.bridge import to_fxp
from refmodel.fixed.formats import Format
from refmodel.golden.arguments import mapping_given, words_in
from refmodel.golden.packing import TLAST, TUSER, from_ints, to_ints
from refmodel.golden.scoring.lanes import FILLED, LAST, USER, words_of
from refmodel.golden.streams import Field
from refmodel.golden.tables import Table


class Beats(Mapping[str, Fxp]):
    """Maps each field's name to an `Fxp` array [line, beat], or for a memory [plane, y, x]."""

    def __init__(self, table: Table, raw: Ints) -> None:
        self._table, self._names = table, [item.name for item in table.stream.fields]
        self._array = raw.copy()  # a caller may change it, and the model may need its own again
        self.raw = {name: self._array[..., column] for column, name in enumerate(self._names)}

    def __getitem__(self, name: str) -> Fxp:
        raw, word = self.raw[name], self._table.stream.fields[self._names.index(name)].format
        if raw.size:
            return to_fxp(raw, word)
        empty = to_fxp([0], word)  # fxpmath cannot be given an empty array, but can hold one
        empty.val = empty.val[:0].reshape(raw.shape)
        return empty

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
        words = words_in(item.name, values)
        if values.n_frac != item.format.frac:
            given = Format(values.signed, values.n_word, values.n_frac)
            raise InputError(f"{item.name} is {item.format}, not {given}: convert it first")
        values = words
    array = np.asarray(values)
    if array.dtype == object:  # Python's integers, as a wide Fxp holds
        array = np.array(array.tolist()).reshape(array.shape)
    if array.size and (array.dtype.kind not in "iub" or int(array.max()) > np.iinfo(np.int64).max):
        raise InputError(f"{item.name} must be raw integers or an Fxp array that fit {item.format}")
    return array.astype(np.int64)


def _from_fields(table: Table, given: Mapping[str, object], axes: int) -> Ints:
    fields = {item.name: item for item in table.stream.fields}
    values = {known_name(name, fields, "field"): each for name, each in mapping_given("fields", given).items()}
    if missing := [name for name in fields if name not in values]:
        raise InputError(f"give a value for {', '.join(missing)}")
    columns = np.broadcast_arrays(*(raw_values(item, values[name]) for name, item in fields.items()))
    return np.array(np.stack(columns, axis=-1), ndmin=axes + 1)


def _from_tdata(table: Table, given: object, axes: int, lanes: int, in_last: int) -> Ints:
    if isinstance(given, Fxp):
        raise InputError(f"an Fxp gives one field's values, as in {{{table.stream.fields[0].name!r}: values}}")
    lines, bits = np.array(given, dtype=object, ndmin=axes), lanes * table.stream.data_bits
    if not lines.size:
        return np.zeros((*lines.shape, len(table.stream.fields)), np.int64)
    if not all(isinstance(word, int | np.integer) and 0 <= word < 1 << bits for word in lines.flat):
        raise InputError(f"tdata must be whole numbers of {bits} bits, in lines of one length")
    if lines.ndim > axes:
        raise InputError(f"tdata must have at most {axes} axes, not {lines.ndim}")
    transfers, ends = from_ints(map(int, lines.flat), bits + 24), slice(lines.shape[-1] - 1, None, lines.shape[-1])
    transfers[:, FILLED] = lanes
    transfers[ends, LAST], transfers[0, USER], transfers[ends, FILLED] = 1, 1, in_last
    return table.decode(words_of(transfers, lanes))[0]


def array_of(table: Table, given: object, lanes: int = 1, in_last: int = 1) -> Ints:
    """The model's array, from values by field, which broadcast, or from packed tdata words."""
    axes = 3 if table.planes else 2
    try:
        if isinstance(given, Mapping):
            return _from_fields(table, given, axes)
        return _from_tdata(table, given, axes, lanes, in_last)
    except ValueError as error:  # numpy's own, for shapes that do not agree, as well as ours
        raise InputError(f"{table.stream.name}: {error}") from None
