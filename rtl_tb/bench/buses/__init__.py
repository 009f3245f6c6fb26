"""Models of an AXI4 memory and an AXI4-Lite master in plain SystemVerilog, with random stalls and protocol checks."""

from pathlib import Path

_LOG = Path(__file__).parents[1] / "hdl" / "refmodel_log.sv"
BUS_MODELS = [_LOG, *sorted(Path(__file__).parent.glob("*.sv"))]
