"""The symbolic run of a model, against the compiled one."""

import numpy as np
import pytest

from refmodel.config.files import load_config
from refmodel.golden.catalog import block_named
from refmodel.golden.packing import pack, to_ints
from refmodel.golden.suite import made_cases
from refmodel.jit.kernel import inline
from rtl_tb.formal.circuit.simulation import Evaluator
from rtl_tb.formal.circuit.terms import as_signed, variable
from rtl_tb.formal.model.arrays import symbol_array
from rtl_tb.formal.model.branches import every_way
from rtl_tb.formal.model.integers import chosen, larger, number_of, smaller, term_of
from rtl_tb.formal.model.specification import BEAT_BY_BEAT, specification_of

CONFIGS = {
    "default": load_config(),
    "even": load_config("small", blender_rounding="half_even", sampler_rounding="half_even", chroma_frac=1),
    "truncate": load_config(
        "small", blender_rounding="truncate", sampler_rounding="truncate", candidate_frac=0, interpolation="bilinear"
    ),
}


@pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)
@pytest.mark.parametrize("block_name", BEAT_BY_BEAT)
def test_the_specification_gives_the_golden_beats(block_name, config):
    """They are drawn from anywhere in a job, so this also shows that no beat depends on those before it."""
    block, dice, compared = block_named(block_name), np.random.default_rng(0), 0
    specification, ports = specification_of(block, config), block.ports(config)
    evaluate, (source,), (sink,) = Evaluator([specification.result]), ports.inputs, ports.outputs
    for golden in made_cases(block, config):
        for job, result in list(zip(golden.case.jobs, golden.results, strict=True))[:2]:
            beats = job.inputs[source.name].reshape(-1, len(source.fields))
            due = to_ints(pack(sink.fields, result.outputs[sink.name].reshape(len(beats), -1)))
            for at in dice.permutation(len(beats))[:8]:
                given = [*(job.registers[item.name] for item in ports.registers), *beats[at].tolist()]
                values = evaluate(dict(zip((*specification.registers, *specification.fields), given, strict=True)))
                assert values[specification.result] == due[at]
                compared += 1
    assert compared > 50


def stored(kind, value):
    array = symbol_array([0], kind)
    array[0] = value
    return array[0]


@pytest.mark.parametrize(
    ("symbolic", "plain"),
    [
        (lambda a, b: abs(a - b) * -b + (3 - a), None),
        (lambda a, b: (a << b) + (a >> b) + (1 << b) + (-9 >> b), None),
        (lambda a, b: (~a & b) + (a | 5) + (a ^ b), None),
        (lambda a, b: (a <= b) + 2 * (a != -b) + 4 * ((a > 1) & (b >= 2)), None),
        (lambda a, b: a if a > b or (b and a < -3) else 7 if a == b else b, None),
        (lambda a, b: smaller(a, b) - 3 * larger(a, 2), lambda a, b: min(a, b) - 3 * max(a, 2)),
        (lambda a, b: symbol_array([3, 1, -4, 1, 5, 9, 2, 6])[b], lambda a, b: [3, 1, -4, 1, 5, 9, 2, 6][b]),
        (lambda a, b: stored(np.uint8, a), lambda a, b: a % 256),
        (lambda a, b: stored(np.int8, a * 50), lambda a, b: (a * 50 + 128) % 256 - 128),
        (lambda a, b: (a << 62) >> 60, inline(lambda a, b: (a << 62) >> 60)),
        (lambda a, b: ~(a < b) + 0, inline(lambda a, b: ~(a < b) + 0)),
    ],
)
def test_symbols_compute_as_integers_do_in_a_kernel(symbolic, plain):
    a, b = variable(4), variable(3)
    term = term_of(every_way(lambda: symbolic(number_of(a), number_of(b, signed=False)), chosen))
    for x in range(-8, 8):
        for y in range(8):
            value = as_signed(Evaluator([term])({a: x % 16, b: y})[term], term.bits)
            assert value == (plain or symbolic)(x, y) and term.least <= value <= term.most
