"""Every proof of one core."""

from collections.abc import Iterator
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.expected import answer
from refmodel.golden.files.stored import write_case
from refmodel.golden.plugins.declaration import PluggedBlock
from refmodel.golden.streams import Block
from rtl_tb.design.loading import Design, Rtl, load_design
from rtl_tb.design.wiring.check import unread_outputs
from rtl_tb.formal.circuit.waves import vcd_lines
from rtl_tb.formal.equality import check_equality
from rtl_tb.formal.harness import core_in_rules
from rtl_tb.formal.model.specification import BEAT_BY_BEAT
from rtl_tb.formal.rules import check_rules
from rtl_tb.formal.verdicts import Limits, Proof, Status, Verdict
from rtl_tb.formal.witness import driven, find_witness
from rtl_tb.simulators.choice import SIMULATORS

_SIGNALS = {"ready": "back-pressure", "last": "tlast", "user": "tuser"}


def provable_design(block: Block, config: Config, rtl: Rtl) -> Design:
    # A simulator only helps to read the ports here, so Verilator serves even with no C++ compiler.
    reader = next((each for each in SIMULATORS.values() if not each.missing()), SIMULATORS["verilator"])
    design = load_design(block, config, reader, rtl)
    if design.wiring.lanes or design.wiring.clocks:
        raise InputError("a proof takes one clock and one beat a word: check this core with `refmodel cosim`")
    if design.wiring.buses:
        raise InputError("a proof takes no AXI4-Lite or AXI4 bus: check this core with `refmodel cosim`")
    return design


def _unchecked(design: Design) -> Iterator[str]:
    if not design.wiring.has_reset:
        yield "a reset, so the core starts from its initial values"
    if len(design.block.ports(design.config).inputs) > 1:
        yield "an input that starts a job before another has ended the last"
    for channel in driven(design.block.ports(design.config)):
        name = channel.stream.name
        yield from (f"{what} on `{name}`" for key, what in _SIGNALS.items() if (name, key) in design.wiring.absent)
    enables = (link.pin for link in design.wiring.links if link.is_enable and not link.into_core)
    yield from (f"output `{pin}`" for pin in (*enables, *unread_outputs(design.wiring, design.ports)))


def _is_compared(block: Block) -> bool:
    """Equality is proved from the text of our kernels, which a plug-in's numpy is not."""
    return block.name in BEAT_BY_BEAT and not isinstance(block, PluggedBlock)


def prove(design: Design, limits: Limits) -> Proof:
    ports, is_compared = design.block.ports(design.config), _is_compared(design.block)
    circuit = core_in_rules(design, all_memories=is_compared)
    witness = find_witness(circuit, ports, limits.timeout)
    verdicts = list(check_rules(design, circuit, witness, limits))
    unchecked = list(_unchecked(design))
    if not is_compared:
        unchecked.append("values, which `refmodel cosim` compares with the model's")
    elif not witness.first_beats or any(verdict.status == Status.FAILED for verdict in verdicts):
        unchecked.append("values, until the stream rules hold")
    else:
        verdicts.append(check_equality(design, circuit, witness.first_beats[ports.outputs[0].name], limits))
    return Proof(design.block.name, verdicts, witness.first_beats, unchecked)


def write_counterexample(design: Design, verdict: Verdict, folder: Path) -> dict[str, Path]:
    """Its waveform and, if it has one, its vector case, as paths inside `folder`."""
    if not (found := verdict.counterexample):
        return {}
    block = design.block.name
    written = {"waves": Path(f"{block}-{verdict.rule}-{verdict.stream}.vcd")}
    (folder / written["waves"]).write_text("\n".join(vcd_lines(found.circuit, found.trace)) + "\n", encoding="utf-8")
    if found.case:
        written["case"] = Path(block, found.case.name)
        write_case(folder / written["case"], answer(design.block, design.config, found.case))
    return written
