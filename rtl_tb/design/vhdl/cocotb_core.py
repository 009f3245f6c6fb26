"""Drives a VHDL core as the bench asks. This module runs inside GHDL.

Each request is a line of the time in picoseconds and every input in binary. Each reply is a mark, and then every
output. Replies share standard output with whatever the core prints, which the bench passes on.
"""

import json
import os
import signal
import sys
from pathlib import Path
from typing import Any

import cocotb
from cocotb.handle import Immediate
from cocotb.triggers import Timer

from rtl_tb.bench.plan import PLAN_VARIABLE
from rtl_tb.design.vhdl.core import IntegerPort

_REPLY_MARK = "\x1e"  # the stand-in module waits for it
_STEPS_A_PICOSECOND = 1000  # GHDL counts in femtoseconds
_LONGEST_STEP = 120  # seconds, after which a core is taken to be in an endless loop
_AS_VERILOG = str.maketrans("UXW-ZLH", "xxxxz01")


@cocotb.test()
async def follow_the_bench(core: Any) -> None:
    plan = json.loads(Path(os.environ[PLAN_VARIABLE]).read_text())
    inputs, outputs = ([core[name] for name in plan[side]] for side in ("inputs", "outputs"))
    integers = {name: IntegerPort(*port) for name, port in plan["integers"].items()}
    from_wires = [integers[name].from_wires if name in integers else str for name in plan["inputs"]]
    to_wires = [integers[name].to_wires if name in integers else str for name in plan["outputs"]]
    driven, now = [""] * len(inputs), 0
    for request in sys.stdin:
        signal.alarm(_LONGEST_STEP)
        time, *values = request.upper().split()
        if (wait := int(time) * _STEPS_A_PICOSECOND - now) > 0:
            await Timer(wait, "step")
        for port, convert, value, before in zip(inputs, from_wires, values, driven, strict=True):
            if value != before:
                port.value = Immediate(convert(value))
        await Timer(1, "step")  # every delta cycle has run by then
        driven, now = values, now + max(wait, 0) + 1
        words = (convert(str(port.value)) for port, convert in zip(outputs, to_wires, strict=True))
        reply = "".join(words).translate(_AS_VERILOG)
        signal.alarm(0)
        os.write(1, f"{_REPLY_MARK}{reply}\n".encode())
