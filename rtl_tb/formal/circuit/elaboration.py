"""SystemVerilog to a circuit, through Yosys. It reads what synthesis would: SYNTHESIS is defined."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from refmodel.errors import InputError
from rtl_tb.design.loading import Design, with_package
from rtl_tb.formal.circuit.btor import Circuit, read_btor
from rtl_tb.yosys.launcher import DesignError, scratch_folder, yosys
from rtl_tb.yosys.reading import run_on_sources

_SMALL_MEMORY_WORDS = 64
_SCRIPT = """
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


def elaborate(design: Design, wrappers: Mapping[str, str], top: str, *, all_memories: bool) -> Circuit:
    """`top` is one of the `wrappers`, which are texts by file name.

    Small memories become registers, and so do the others with `all_memories`. A core that has a reset loses its
    initial values, so that it starts in any state.
    """
    settings = {
        "work": "{work}",
        "memories": "" if all_memories else f"r:SIZE<={_SMALL_MEMORY_WORDS}",
        "forget": "setattr -unset init" if design.wiring.has_reset else "",
    }
    with scratch_folder() as folder:
        tool, sources = yosys("prove"), with_package(design.sources, design.config, folder)
        sources = replace(sources, files=(*sources.files, *map(Path, wrappers)), top=top, parameters={})
        for name, text in wrappers.items():
            (folder / name).write_text(text, encoding="utf-8")
        for split in ("", _SPLIT):
            try:
                run_on_sources(tool, sources, _SCRIPT.format(**settings, split=split), folder)
                break
            except DesignError as error:
                if split or " loop" not in error.log:
                    raise error.blaming(design.sources.top) from None
        circuit = read_btor(*((folder / name).read_text(errors="replace") for name in ("circuit.btor", "clocks.txt")))
    if circuit.clocks - {("posedge", circuit.inputs["clk"])}:
        raise InputError(
            f"{design.sources.top} has a gated clock, a second clock or a falling edge, and proofs cover only the"
            " rising edge of one clock: leave gating out with a macro and -D, or use `refmodel cosim`"
        )
    return circuit
