"""Models of an AXI4 memory and an AXI4-Lite master in plain SystemVerilog, with random stalls and protocol checks."""

from pathlib import Path

_SHARED = ("log", "power_up", "throttle", "holder", "protocol")  # with the benches of streams
BUS_MODELS = [
    *(Path(__file__).parents[1] / "hdl" / f"refmodel_{name}.sv" for name in _SHARED),
    *sorted(Path(__file__).parent.glob("*.sv")),
]
