"""The public API's arguments, each checked so that a wrong one raises InputError."""

import os
from collections.abc import Mapping
from decimal import Decimal
from numbers import Complex
from pathlib import Path
from typing import Any

import numpy as np
from fxpmath import Fxp

from refmodel.arrays import Array
from refmodel.errors import InputError


def _refused(what: str, wanted: str, given: object) -> InputError:
    return InputError(f"{what} must be {wanted}, not {repr(given)[:80]}")


def text_given(what: str, given: object) -> str:
    if not isinstance(given, str):
        raise _refused(what, "a name", given)
    return given


def path_given(what: str, given: object) -> Path:
    if not isinstance(given, str | os.PathLike) or "\0" in str(given):
        raise _refused(what, "a path", given)
    return Path(given)


def mapping_given(what: str, given: object) -> Mapping[str, Any]:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise _refused(what, "a mapping by name", given)
    return given


def words_in(what: str, value: Fxp) -> Array:
    """Its stored integers, if they are all that there is to its value."""
    words = np.asarray(value.val)
    if np.iscomplexobj(words) or "complex" in str(value.dtype):
        raise InputError(f"{what} is a complex Fxp: give a real one")
    if np.any(value.scale != 1) or np.any(value.bias != 0):
        raise InputError(f"{what} is an Fxp with a scale or a bias, which no field has: convert it first")
    return words


def whole_given(what: str, given: Any, allowed: range | None = None) -> int:
    """From a number, an `Fxp`, or whatever else has an integer value, as a cocotb signal's has."""
    try:
        number = given
        if isinstance(given, Fxp):
            words = words_in(what, given)
            number = words.item() if given.n_frac == 0 else np.asarray(given.get_val()).item()
        elif isinstance(given, np.ndarray):
            number = given.item()
        whole = int(number)
        if isinstance(number, str | bytes) or (isinstance(number, Complex | Decimal) and number != whole):
            raise _refused(what, "a whole number", number)
    except InputError:
        raise
    except (TypeError, ValueError, ArithmeticError):
        raise _refused(what, "one whole number, with no X or Z", given) from None
    if allowed and whole not in allowed:
        raise _refused(what, f"from {allowed[0]} to {allowed[-1]}", whole)
    return whole
