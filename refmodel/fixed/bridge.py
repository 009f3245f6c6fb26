"""Raw integers to and from fxpmath arrays."""

import numpy as np
from fxpmath import Fxp
from numpy.typing import ArrayLike

from refmodel.arrays import Ints
from refmodel.fixed.formats import Format


def to_fxp(raw: ArrayLike, fmt: Format) -> Fxp:
    """An `Fxp` that holds exactly these words."""
    return Fxp(np.asarray(raw, np.int64), signed=fmt.signed, n_word=fmt.bits, n_frac=fmt.frac, raw=True)


def from_fxp(value: Fxp) -> Ints:
    return np.asarray(value.val, np.int64)
