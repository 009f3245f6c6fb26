"""The proofs' stimulus, against the models: it must hold every legal job, and no other."""

import random

import pytest

from refmodel.config.files import load_config
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import run_job
from refmodel.golden.packing import TLAST, TUSER, from_ints, stream_jobs, stream_words, to_ints
from refmodel.golden.streams import Job
from refmodel.golden.suite import made_cases
from rtl_tb.design.loading import Rtl, load_design
from rtl_tb.export.files import skeleton_files
from rtl_tb.formal.circuit.simulation import Simulation
from rtl_tb.formal.harness import core_in_rules
from tests.rtl_tb.rigs import CORE_NAMES, need

pytestmark = [pytest.mark.exhaustive, pytest.mark.slow_in_ci, pytest.mark.usefixtures("tools")]

CONFIG = load_config(max_points=16, max_reach=2, reach=2, wide_reach=2)


class Rig:
    """The stimulus of a core that takes every beat."""

    def __init__(self, block_name, folder):
        self.block, self.ports = block_named(block_name), block_named(block_name).ports(CONFIG)
        text = skeleton_files(self.block, CONFIG)[f"my_{block_name}.sv"].replace("tready = 1'b0", "tready = 1'b1")
        (folder / "core.sv").write_text(text)
        design = load_design(self.block, CONFIG, need("icarus", "verilator"), Rtl([folder / "core.sv"]))
        self.circuit, self.source = core_in_rules(design), self.ports.inputs[0]

    def reset(self):
        self.simulation = Simulation(self.circuit, self.circuit.initial_values)
        for _ in range(2):
            self.simulation.clock({})

    def offer(self, registers, data, line_end, last_line):
        """The word that the core gets, as in a hex file, or None."""
        chosen = {"any_valid": 1, "any_data": data, "any_line_end": line_end, "any_last_line": last_line}
        chosen |= {f"any_cfg_{r.name}": registers[r.name] % (1 << r.format.bits) for r in self.ports.registers}
        values = self.simulation.clock({self.circuit.inputs[name]: int(value) for name, value in chosen.items()})
        valid, user, last, data = (
            values[self.circuit.outputs[f"s_axis_{self.source.name}_t{key}"]]
            for key in ("valid", "user", "last", "data")
        )
        return (user * TUSER | last * TLAST) << self.source.data_bits | data if valid else None


@pytest.mark.parametrize("block_name", CORE_NAMES)
def test_the_stimulus_holds_the_golden_jobs(block_name, tmp_path):
    rig, sent = Rig(block_name, tmp_path), 0
    source, bits = rig.source, rig.source.data_bits
    for job in (job for golden in made_cases(rig.block, CONFIG) for job in golden.case.jobs[:3]):
        words = to_ints(stream_words(source, job.inputs[source.name]))
        if len(words) > 600:
            continue
        if not sent or rig.ports.memories:  # whose next job would wait for this one's outputs
            rig.reset()
        for count, word in enumerate(words, start=1):
            assert rig.offer(job.registers, word % (1 << bits), word >> bits & TLAST, count == len(words)) == word
        sent += 1
    assert sent >= 3


def random_job(rig, dice):
    """What the core is sent between a reset and the start of its second job."""
    rig.reset()
    bits, sent = rig.source.data_bits, []
    while len(sent) < 2 or not sent[-1][1] >> bits & TUSER:
        registers = {r.name: dice.randrange(min(12, 1 << r.format.bits)) for r in rig.ports.registers}
        word = rig.offer(registers, dice.getrandbits(bits), dice.random() < 0.1, dice.random() < 0.5)
        if word is not None:
            sent.append((registers, word))
    (beats,) = stream_jobs(rig.source, from_ints([word for _, word in sent[:-1]], bits + 2))
    return Job(sent[0][0], {rig.source.name: beats})


@pytest.mark.parametrize("block_name", ["lowpass", "decimator", "selector", "matcher", "accumulator", "solver", "gate"])
def test_the_model_accepts_every_job_of_the_stimulus(block_name, tmp_path):
    rig, dice = Rig(block_name, tmp_path), random.Random(0)
    for _ in range(10):
        assert run_job(rig.block, CONFIG, random_job(rig, dice), None).outputs
