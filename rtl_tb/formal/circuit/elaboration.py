"""SystemVerilog to a circuit, through Yosys. It reads what synthesis would: SYNTHESIS is defined."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from shlex import quote

from refmodel.errors import InputError
from rtl_tb.design.loading import Design, with_package
from rtl_tb.formal.circuit.btor import Circuit, read_btor
from rtl_tb.formal.tools import HOST, WORK, run_yosys
from rtl_tb.simulators.base import Sources

_SMALL_MEMORY_WORDS = 64
_MOST_ERROR_LINES = 12
# A core's own `assume` is ignored with its assertions, since it could rule out the very runs that fail.
_OPTIONS = (
    "--threads 1 --single-unit --timescale 1ns/1ps --unroll-limit 100000 --ignore-timing --ignore-assertions"
    " --allow-use-before-declare --relax-enum-conversions -Wno-implicit-port-type-mismatch"
)
_SCRIPT = """
read_slang {options} -f {work}/sources.f
delete t:$print
{forget}
opt -keepdc -noff -fine
memory_collect
memory_map -rom-only
memory_map {memories}
{forget}
async2sync
dffunmap
techmap t:$shiftx  # BTOR would read zeros past the end of a vector, where Verilog reads X
{split}
opt_expr -keepdc
opt_clean
setundef -undriven -anyseq
check -assert
write_btor -i {work}/clocks.txt {work}/circuit.btor
"""
_SPLIT = "simplemap t:$and t:$or t:$xor t:$not t:$mux"  # for a vector whose bits depend on one another


def _arguments(sources: Sources, top: str) -> Iterator[str]:
    yield f"--top {top}"
    yield from (f"-I {quote(f'{HOST}{folder}')}" for folder in sources.includes)
    yield from (f"-D {quote(f'{name}={value}')}" for name, value in sources.defines.items())
    yield from (quote(f"{HOST}{file}" if file.is_absolute() else f"{WORK}/{file}") for file in sources.files)


def _complaint(log: str) -> str:
    lines = re.sub(rf"(?<![\w/])/?{HOST[1:]}/", "/", log).splitlines()
    errors = [line for line in lines if "error:" in line.lower() or line.startswith("Warning: ")] or lines[-3:]
    return "".join(f"\n  {line}" for line in errors[:_MOST_ERROR_LINES])


def elaborate(design: Design, wrappers: Mapping[str, str], top: str, *, all_memories: bool) -> Circuit:
    """`top` is one of the `wrappers`, which are texts by file name.

    Small memories become registers, and so do the others with `all_memories`. A core that has a reset loses its
    initial values, so that it starts in any state.
    """
    settings = {
        "options": _OPTIONS,
        "work": WORK,
        "memories": "" if all_memories else f"r:SIZE<={_SMALL_MEMORY_WORDS}",
        "forget": "setattr -unset init" if design.wiring.has_reset else "",
    }
    with tempfile.TemporaryDirectory(prefix="refmodel-") as scratch:
        folder = Path(scratch)
        sources = with_package(design.sources, design.config, folder)
        sources = replace(sources, files=(*sources.files, *map(Path, wrappers)))
        for name, text in {**wrappers, "sources.f": "\n".join(_arguments(sources, top))}.items():
            (folder / name).write_text(text, encoding="utf-8")
        done = run_yosys(_SCRIPT.format(**settings, split=""), folder)
        if done.returncode and " loop" in done.stdout + done.stderr:
            done = run_yosys(_SCRIPT.format(**settings, split=_SPLIT), folder)
        if done.returncode:
            cause = _complaint(done.stdout + done.stderr)
            raise InputError(f"Yosys cannot synthesise {sources.top}. Fix this, and run again:{cause}")
        circuit = read_btor(*((folder / name).read_text(errors="replace") for name in ("circuit.btor", "clocks.txt")))
    if circuit.clocks - {("posedge", circuit.inputs["clk"])}:
        raise InputError(
            f"{sources.top} has a gated clock, a second clock or a falling edge, and proofs cover only the rising edge"
            " of one clock: leave gating out with a macro and -D, or use `refmodel cosim`"
        )
    return circuit
