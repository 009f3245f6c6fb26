"""The SystemVerilog cores, and the tools that simulate and synthesise them."""
