"""Options whose value is an amount in some unit."""

import argparse
import math


def _amount(text: str, suffix: str) -> float:
    try:
        value = float(text.strip().lower().removesuffix(suffix))
    except ValueError:
        return math.nan
    return value if value < math.inf else math.nan


def decibels(text: str) -> float:
    if not (value := _amount(text, "db")) >= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of dB, zero or more, as in 0.05")
    return value


def pixels(text: str) -> float:
    if not (value := _amount(text, "px")) >= 1e-9:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of pixels above zero, as in 0.05")
    return value
