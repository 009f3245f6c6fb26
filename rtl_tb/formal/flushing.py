"""Proves a core equal to the model for all time, with no knowledge of its insides.

The method is Burch and Dill's ("Automatic Verification of Pipelined Microprocessor Control"). A state stands for
two things that can be seen at the ports:

- its *queue*: the beats that come out if the input stops and the output never stalls;
- its *answer* to a beat: what comes out if that beat is then sent, as part of the same job.

If every obligation holds from every state, then by induction the queue is always the model's results for the
beats inside, in order. One may fail in a state that the core never reaches, so a failure alone shows nothing.
"""

import itertools
from collections.abc import Iterator, Sequence

from rtl_tb.design.loading import Design
from rtl_tb.formal.beats import COUNT_BITS, Slot, Streams, count_of, differ, nth
from rtl_tb.formal.circuit.btor import State
from rtl_tb.formal.circuit.terms import (
    FALSE,
    TRUE,
    Term,
    all_of,
    any_of,
    binary,
    constant,
    equal,
    extract,
    in_order,
    ite,
    resize,
    substituted,
    variable,
)
from rtl_tb.formal.harness import declared_core
from rtl_tb.formal.model.specification import Specification, tdata, within_limits
from rtl_tb.formal.solvers.linear import with_sums_named
from rtl_tb.formal.solvers.smt import solve

_LONGEST_FLUSH = 64
_ANY_STATE: State = {}  # each register is left as its own variable
_FIRST = constant(0, COUNT_BITS)


class _Core:
    def __init__(self, design: Design) -> None:
        self.circuit, self.streams, self.wiring = declared_core(design), Streams(design), design.wiring
        self.register_ports = [f"cfg_{item.name}" for item in self.streams.ports.registers]
        self.flush_clocks = 0

    def any_registers(self) -> list[Term]:
        return [variable(self.circuit.inputs[name].bits) for name in self.register_ports]

    def idle(self, registers: Sequence[Term]) -> dict[str, Term]:
        inputs = {name: constant(0, term.bits) for name, term in self.circuit.inputs.items()}
        held = dict(zip(self.register_ports, registers, strict=True)) if self.wiring.hold_registers else {}
        return inputs | held | {f"{self.streams.out_of}ready": TRUE}

    def noise(self) -> dict[str, Term]:
        inputs = {name: variable(term.bits) for name, term in self.circuit.inputs.items()} | {"rst": FALSE}
        if not self.wiring.may_stall(self.streams.sink.name):
            inputs[f"{self.streams.out_of}ready"] = TRUE
        return inputs

    def flushed(self, state: State, registers: Sequence[Term]) -> tuple[list[Slot], State]:
        queue = []
        for _ in range(self.flush_clocks + 1):
            outputs, state = self.circuit.step(state, self.idle(registers))
            queue.append(self.streams.offered(outputs))
        return queue, state

    def answer(self, empty: State, registers: Sequence[Term], data: Term) -> Slot:
        into = self.streams.into
        outputs, state = self.circuit.step(empty, self.idle(registers) | {f"{into}valid": TRUE, f"{into}data": data})
        first = nth([self.streams.offered(outputs), *self.flushed(state, registers)[0]], _FIRST)
        return Slot(first.full & outputs[f"{into}ready"], extract(first.word, 0, self.streams.sink.data_bits))

    def measure_flush(self, seconds: int) -> bool:
        """Finds how many clocks empty the core from any state, if few enough do."""
        state, inputs = _ANY_STATE, self.idle(self.any_registers())
        for clocks in range(_LONGEST_FLUSH):
            outputs, state = self.circuit.step(state, inputs)
            if solve(self.streams.offered(outputs).full, seconds) is None:
                self.flush_clocks = clocks
                return True
        return False


def _queued_after_reset(core: _Core) -> Term:
    state: State = core.circuit.initial
    for reset in (*[TRUE] * core.wiring.reset_clocks, FALSE):
        _, state = core.circuit.step(state, core.noise() | {"rst": reset, f"{core.streams.into}valid": FALSE})
    return any_of(slot.full for slot in core.flushed(state, core.any_registers())[0])


def _without_arithmetic(goal: Term) -> Term:
    """`goal` with a variable for each sum and product, which is enough where both sides compute them alike."""

    def is_arithmetic(term: Term) -> bool:
        return term.op in ("bvadd", "bvsub", "bvmul") and term.bits > COUNT_BITS

    order = in_order([goal], is_arithmetic)
    return substituted(order, {term: variable(term.bits) for term in filter(is_arithmetic, order)})[goal]


def _never(goal: Term, handshakes: Sequence[Term], seconds: int) -> bool:
    """For a core against itself. With each handshake fixed in turn, the two sides are mostly the same terms."""
    order, splits = in_order([goal]), [term for term in dict.fromkeys(handshakes) if term.op != "constant"]
    for levels in itertools.product((FALSE, TRUE), repeat=len(splits)):
        case = substituted(order, dict(zip(splits, levels, strict=True)))[goal] & all_of(map(equal, splits, levels))
        if solve(_without_arithmetic(case), seconds) is not None and solve(case, seconds) is not None:
            return False
    return True


def _obligations(core: _Core, specification: Specification, seconds: int) -> Iterator[bool]:
    streams, held, into = core.streams, core.wiring.hold_registers, core.streams.into
    fields = [variable(item.format.bits) for item in streams.source.fields]
    data, old_registers, registers = tdata(streams.source, fields), core.any_registers(), core.any_registers()
    inputs = core.noise() | dict(zip(core.register_ports, registers, strict=True))
    valid, first = inputs[f"{into}valid"], inputs[f"{into}valid"] & inputs[f"{into}user"]
    queue, empty = core.flushed(_ANY_STATE, old_registers)
    outputs, after = core.circuit.step(_ANY_STATE, inputs)

    # A job's first beat makes the answer to every beat the model's, and nothing else changes an answer.
    answer = core.answer(core.flushed(after, registers)[1], registers, data)
    always = held or not registers
    loading = TRUE if always else first & outputs[f"{into}ready"]
    legal = within_limits([*streams.ports.registers, *streams.source.fields], [*registers, *fields])
    wrong = differ(answer, Slot(TRUE, specification.of(registers, fields)))
    yield solve(with_sums_named(loading & legal & wrong), seconds) is None
    if not always:
        yield _never(~first & differ(answer, core.answer(empty, old_registers, data)), [], seconds)

    # A reset empties the queue. A clock adds the answer to the beat that came in, and drops the beat that left.
    yield solve(_queued_after_reset(core), seconds) is None
    inputs[f"{into}data"] = ite(valid, data, inputs[f"{into}data"])
    outputs, after = core.circuit.step(_ANY_STATE, inputs)
    new_queue, new_empty = core.flushed(after, registers)
    answer, offered = core.answer(new_empty, registers, data), streams.offered(outputs)
    longer, index = [*queue, streams.due(inputs | outputs, answer.word)], resize(variable(COUNT_BITS - 1), COUNT_BITS)
    left = resize(offered.full & inputs[f"{streams.out_of}ready"], COUNT_BITS)
    premise = ~longer[-1].full | answer.full
    if held:
        premise &= all_of(map(equal, old_registers, registers)) | (~valid & equal(count_of(queue), _FIRST))
    wrong_head = offered.full & differ(offered, nth(longer, _FIRST))
    wrong_rest = differ(nth(new_queue, index), nth(longer, binary("bvadd", index, left)))
    next_ready = core.circuit.step(after, core.idle(registers))[0][f"{into}ready"]
    yield _never(premise & (wrong_head | wrong_rest), [valid, outputs[f"{into}ready"], next_ready], seconds)


def prove_by_flushing(design: Design, specification: Specification, seconds: int) -> bool:
    core = _Core(design)
    return core.measure_flush(seconds) and all(_obligations(core, specification, seconds))
