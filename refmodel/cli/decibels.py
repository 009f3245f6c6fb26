"""An option's value in dB."""

import argparse
import math


def decibels(text: str) -> float:
    try:
        value = float(text.strip().lower().removesuffix("db"))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of dB, zero or more, as in 0.05")
    return value
