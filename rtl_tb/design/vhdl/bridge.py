"""Starts GHDL, and then becomes the bench's simulator, with a pipe each way between the two.

python -m rtl_tb.design.vhdl.bridge PLAN BENCH_COMMAND...
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from rtl_tb.bench.launch import cocotb_environment


def run(plan_file: Path, bench: list[str]) -> None:
    plan = json.loads(plan_file.read_text())
    environment = cocotb_environment("rtl_tb.design.vhdl.cocotb_core", plan["entity"], plan_file, "ghdl")
    environment |= {"COCOTB_LOG_LEVEL": "ERROR", "GPI_LOG_LEVEL": "ERROR"}
    waves = [word for word in bench if word.startswith("+waves=")]
    core = subprocess.Popen(
        [*plan["core"], *(word.replace("+waves=", "--vcd=", 1) for word in waves)],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        pass_fds=[os.dup(sys.stdout.fileno())],  # so that the run is not over until GHDL has closed its waves
    )
    assert core.stdin and core.stdout
    ends = {"to_core": core.stdin.fileno(), "from_core": core.stdout.fileno()}
    for end in ends.values():
        os.set_inheritable(end, True)
    words = [word for word in bench if word not in waves]
    os.execvp(bench[0], [*words, *(f"+{name}=/dev/fd/{end}" for name, end in ends.items())])


if __name__ == "__main__":
    run(Path(sys.argv[1]), sys.argv[2:])
