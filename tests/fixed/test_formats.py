import pytest
from fxpmath import Fxp

from refmodel.fixed.bridge import from_fxp, to_fxp
from refmodel.fixed.formats import Format, signed


@pytest.mark.parametrize("is_signed", [False, True])
@pytest.mark.parametrize(("bits", "frac"), [(2, 0), (8, 4), (13, 13), (26, 20)])
def test_names_and_ranges_are_fxpmaths(is_signed, bits, frac):
    ours, theirs = Format(is_signed, bits, frac), Fxp(0, is_signed, bits, frac)
    assert str(ours) == theirs.dtype
    assert (ours.least / 2**frac, ours.most / 2**frac) == (theirs.lower, theirs.upper)


def test_the_bridge_keeps_every_bit_of_a_long_word():
    words = [-(2**62), -(2**60) - 1, -1, 2**62 - 1]
    assert from_fxp(to_fxp(words, signed(63, 4))).tolist() == words
    assert to_fxp([-24], signed(8, 4))().tolist() == [-1.5]
