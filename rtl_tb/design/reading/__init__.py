"""Reads SystemVerilog with slang: what files define and use, and what a design elaborates to."""
