"""Finds sums of products that are equal however they are arranged, as in a filter whose taps come from a table.

Such a sum is linear in the samples. Its coefficients are computed for every value of the tables' indices.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from refmodel.arrays import Ints
from rtl_tb.formal.circuit import terms
from rtl_tb.formal.circuit.simulation import Evaluator
from rtl_tb.formal.circuit.terms import TRUE, Term, as_signed, binary, constant, in_order, resize

_MOST_INDEX_BITS = 10
_LARGEST = 2.0**61  # no coefficient, and no sum, may overflow numpy's integers
_AXES = 2  # a sum may depend on this many indices


@dataclass(frozen=True)
class _Sum:
    """Σ coefficient × atom, with each atom read as signed. The atom `_ONE` carries the constant."""

    coefficients: dict[Term, Ints]
    indices: tuple[Term, ...] = ()  # the variable along each axis, from the last

    def aligned(self, indices: tuple[Term, ...]) -> dict[Term, Ints]:
        if indices[: len(self.indices)] == self.indices:
            return self.coefficients
        return {atom: factor.T for atom, factor in self.coefficients.items()}

    @property
    def is_all_looked_up(self) -> bool:
        """It is a filter's sum, with no more than a constant added."""
        factors = [factor for atom, factor in self.coefficients.items() if atom is not _ONE and factor.any()]
        return bool(factors) and all(np.ptp(factor) for factor in factors)

    @functools.cached_property
    def bounds(self) -> tuple[int, int]:
        ends = [(factor * atom.least, factor * atom.most) for atom, factor in self.coefficients.items()]
        return int(np.min(sum(np.minimum(*e) for e in ends))), int(np.max(sum(np.maximum(*e) for e in ends)))

    @functools.cached_property
    def size(self) -> float:
        return sum(float(abs(f).max()) * max(-atom.least, atom.most) for atom, f in self.coefficients.items())


_ONE = resize(TRUE, 2)


def _scalar(value: int, atom: Term = _ONE) -> _Sum | None:
    fits = abs(value) * max(-atom.least, atom.most) < _LARGEST
    return _Sum({atom: np.full((1,) * _AXES, value)}) if fits else None


def _shared_indices(a: _Sum, b: _Sum) -> tuple[Term, ...]:
    return tuple(sorted({*a.indices, *b.indices}, key=lambda term: term.serial))


def _added(a: _Sum | None, b: _Sum | None) -> _Sum | None:
    if not a or not b or len(indices := _shared_indices(a, b)) > _AXES or a.size + b.size > _LARGEST:
        return None
    first, second = a.aligned(indices), b.aligned(indices)
    return _Sum({atom: np.add(first.get(atom, 0), second.get(atom, 0)) for atom in first | second}, indices)


def _scaled(a: _Sum | None, by: _Sum | None) -> _Sum | None:
    if not a or not by or list(by.coefficients) != [_ONE]:
        return None
    if len(indices := _shared_indices(a, by)) > _AXES or a.size * by.size > _LARGEST:
        return None
    factor = by.aligned(indices)[_ONE]
    return _Sum({atom: each * factor for atom, each in a.aligned(indices).items()}, indices)


def _only_variable(term: Term) -> Term | None:
    variables = [each for each in in_order([term]) if each.op == "variable"]
    return variables[0] if len(variables) == 1 else None


def _entries(term: Term, index: Term) -> list[int] | None:
    """The term for each value of the index, if that alone decides it.

    A short `case` stays a chain of multiplexers, which ends in an unknown word that no value of the index selects.
    """
    if _only_variable(term):
        evaluate = Evaluator([term])
        return [as_signed(evaluate({index: value})[term], term.bits) for value in range(1 << index.bits)]
    order, entries = in_order([term]), []
    for value in range(1 << index.bits):
        if (entry := terms.substituted(order, {index: constant(value, index.bits)})[term]).op != "constant":
            return None
        entries.append(entry.least)
    return entries


def _table_indices(order: list[Term]) -> set[Term]:
    """The narrow variables that alone choose a factor of some product."""
    factors = {factor for term in order if term.op == "bvmul" for factor in term.args}
    tables = (factor for factor in factors if any(each.op == "ite" for each in in_order([factor])))
    return {index for index in map(_only_variable, tables) if index and index.bits <= _MOST_INDEX_BITS}


class _Algebra:
    def __init__(self, indices: set[Term]) -> None:
        self._indices = indices
        self.residue: Callable[[Term], _Sum | None] = functools.cache(self._residue)
        self.table: Callable[[Term], _Sum | None] = functools.cache(self._table)

    def _table(self, term: Term) -> _Sum | None:
        """A term that depends on nothing but one index, for each value of it."""
        if term.op == "constant":
            return _scalar(term.least)
        indices = self._indices.intersection(in_order([term]))
        if len(indices) != 1 or max(-term.least, term.most) > _LARGEST:
            return None
        entries = _entries(term, *indices)
        return _Sum({_ONE: np.array([entries])}, (*indices,)) if entries else None

    def _value(self, term: Term, *, signed: bool) -> _Sum | None:
        """The number itself, not only its low bits."""
        least = -(1 << term.bits - 1) if signed else 0
        found = self.residue(term)
        if found and least <= found.bounds[0] and found.bounds[1] < least + (1 << term.bits):
            return found
        return _scalar(1, terms.trimmed(term if signed else resize(term, term.bits + 1)))

    def _residue(self, term: Term) -> _Sum | None:
        """A sum that equals the term modulo 2^bits."""
        found, args = None, term.args
        match term.op:
            case "constant":
                found = _scalar(term.least)
            case "bvadd":
                found = _added(*map(self.residue, args))
            case "bvsub":
                found = _added(self.residue(args[0]), _scaled(self.residue(args[1]), _scalar(-1)))
            case "bvmul":
                a, b = args
                found = _scaled(self.residue(a), self.table(b)) or _scaled(self.residue(b), self.table(a))
            case "sign_extend":
                found = self._value(args[0], signed=True)
            case "concat":
                high = _scaled(self.residue(args[0]), _scalar(1 << args[1].bits))
                found = _added(high, self._value(args[1], signed=False))
            case "extract" if term.value == 0:
                found = self.residue(args[0])
        return found or _scalar(1, terms.trimmed(term))


def _key(found: _Sum) -> tuple[tuple[object, ...], int]:
    """What equal sums share, and a constant that this one adds to it."""
    shape = np.broadcast_shapes(*(factor.shape for factor in found.coefficients.values()))
    offset = int(found.coefficients[_ONE].flat[0]) if _ONE in found.coefficients else 0
    varying = {atom: factor - offset if atom is _ONE else factor for atom, factor in found.coefficients.items()}
    parts = sorted((atom.serial, np.broadcast_to(f, shape).tobytes()) for atom, f in varying.items() if f.any())
    return (found.indices, *parts), offset


def with_sums_named(goal: Term) -> Term:
    """`goal` with one new variable for all the sums that are equal. It holds wherever `goal` does, and maybe more."""
    order = in_order([goal])
    algebra, names, replaced = _Algebra(_table_indices(order)), dict[object, Term](), dict[Term, Term]()
    sums = {term: algebra.residue(term) for term in order if term.op in ("bvadd", "bvsub", "bvmul")}
    looked_up = {term: found for term, found in sums.items() if found and found.is_all_looked_up}
    outermost = in_order([goal], looked_up.__contains__)
    for term in filter(looked_up.__contains__, outermost):
        key, offset = _key(looked_up[term])
        least, most = (end - offset for end in looked_up[term].bounds)
        name = names.setdefault(key, terms.variable(terms.signed_bits(least, most)))
        replaced[term] = binary("bvadd", resize(name, term.bits, signed=True), constant(offset, term.bits))
        for a, b in ((name, constant(least, name.bits)), (constant(most, name.bits), name)):
            goal &= ~binary("bvslt", a, b)
    return terms.substituted(in_order([goal], replaced.__contains__), replaced)[goal]
