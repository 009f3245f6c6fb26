"""One ordinary run of a core inside the rules. A rule about beats says nothing unless beats can appear."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from refmodel.golden.drawn.jobs import any_values, job_with, small_sizes
from refmodel.golden.packing import limits
from refmodel.golden.streams import Field, Ports
from rtl_tb.design.wiring.signals import Channel, channels
from rtl_tb.formal.circuit.btor import Circuit
from rtl_tb.formal.circuit.simulation import Simulation, Trace, Values
from rtl_tb.formal.framing import framing_of
from rtl_tb.formal.tools import processor_seconds

_MOST_CLOCKS = 20_000


@dataclass(frozen=True)
class Witness:
    trace: Trace
    first_beats: dict[str, int]  # the clock on which each stream first offers one
    states: dict[str, Values]  # the state on that clock


def driven(ports: Ports) -> Sequence[Channel]:
    return [channel for channel in channels(ports) if not channel.into_core]


def _least_registers(ports: Ports) -> dict[Field, int]:
    """Or some small ones, if those make no legal job."""
    least = {item.name: item.allowed[0] if item.allowed else 0 for item in ports.registers}
    rng = np.random.default_rng(0)
    jobs = (job_with(ports, rng, any_values(rng), small_sizes(rng), fixed) for fixed in (least, {}))
    values = next((job.registers for job in jobs if job), least)
    shared = {item: max(limits(item)[0], 1) for item in framing_of(ports).shared}
    return {item: values[item.name] for item in ports.registers} | shared


def find_witness(circuit: Circuit, ports: Ports, seconds: int) -> Witness:
    """The smallest jobs, with random data, until every stream has offered a beat. Each `tready` waits for `tvalid`."""
    witness, dice = Witness(Trace(circuit.initial_values), {}, {}), random.Random(0)
    simulation, deadline = Simulation(circuit, witness.trace.state), processor_seconds() + seconds
    chosen = {
        f"any_cfg_{item.name}": value % (1 << item.format.bits) for item, value in _least_registers(ports).items()
    }
    chosen |= {name: 1 for name in circuit.inputs if name.endswith(("_valid", "_last_line"))}
    noisy = [name for name in circuit.inputs if name.endswith(("_data", "_line_end"))]
    streams = driven(ports)
    for clock in range(_MOST_CLOCKS):
        chosen |= {name: dice.getrandbits(circuit.inputs[name].bits) for name in noisy}
        witness.trace.inputs.append({circuit.inputs[name]: value for name, value in chosen.items()})
        state, values = simulation.state, simulation.clock(witness.trace.inputs[-1])
        for channel in streams:
            name, ready = channel.stream.name, f"any_{channel.stream.name}_ready"
            offered = values[circuit.outputs["live"]] and values[circuit.outputs[f"{channel.prefix}tvalid"]]
            chosen[ready] = int(offered and not chosen.get(ready))
            if offered and name not in witness.states:
                witness.first_beats[name], witness.states[name] = clock, state
        if len(witness.states) == len(streams) or processor_seconds() > deadline:
            break
    return witness
