"""A block's whole co-simulation: its cases, where each runs, and the verdict."""

from rtl_tb.bench.cosim.cases import own_cases, stored_cases
from rtl_tb.bench.cosim.schedule import cosimulate

__all__ = ["cosimulate", "own_cases", "stored_cases"]
