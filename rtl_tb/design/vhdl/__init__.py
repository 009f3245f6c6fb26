"""VHDL cores. GHDL runs the core under cocotb, in step with the SystemVerilog bench on Icarus."""
