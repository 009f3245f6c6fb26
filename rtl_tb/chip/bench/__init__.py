"""The chip's benches, which run system vectors: one in plain SystemVerilog, and one on cocotbext-axi's bus models."""

from pathlib import Path

PLAIN_BENCH = Path(__file__).with_name("chip_tb.sv")
COCOTB_TOP = Path(__file__).with_name("chip_cocotb.sv")
