"""Named tuples that are compiled into a kernel."""

import copy
import pickle
from typing import NamedTuple

import pytest

from refmodel.config.files import load_config
from refmodel.config.widths import Widths, widths_of
from refmodel.jit.constants import as_constants
from refmodel.jit.kernel import inline, kernel


class Digits(NamedTuple):
    tens: int
    units: int


@inline
def _tens(digits):
    return 10 * digits.tens


@kernel
def number(digits):
    return _tens(digits) + digits.units


def test_each_set_of_constants_has_its_own_kernel():
    pairs = [as_constants(Digits(4, 2)), as_constants(Digits(2, 4)), Digits(7, 1)]
    assert [number(pair) for pair in pairs * 2] == [42, 24, 71] * 2


@pytest.mark.parametrize(
    ("copied", "expected"),
    [
        (lambda digits: digits._replace(units=9), 49),
        (lambda digits: digits._make((1, 3)), 13),
        (lambda digits: type(digits)(5, units=6), 56),
        (copy.deepcopy, 42),
        (lambda digits: pickle.loads(pickle.dumps(digits)), 42),
    ],
)
def test_a_copy_is_an_ordinary_tuple(copied, expected):
    digits = copied(as_constants(Digits(4, 2)))
    assert (type(digits), number(digits)) == (Digits, expected)


def test_only_the_default_widths_are_constants():
    assert widths_of(load_config(threshold=9)) is widths_of(load_config())
    assert type(widths_of(load_config())) is not Widths
    assert type(widths_of(load_config(cell_frac=5))) is Widths
