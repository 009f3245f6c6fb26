"""Checks the stream rules and the reset, which rules.sv.j2 states."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from rtl_tb.design.loading import Design
from rtl_tb.design.wiring.signals import Channel
from rtl_tb.formal.circuit.btor import Circuit
from rtl_tb.formal.circuit.simulation import Trace, replay
from rtl_tb.formal.circuit.terms import Term
from rtl_tb.formal.harness import core_in_rules
from rtl_tb.formal.solvers.abc import reach
from rtl_tb.formal.tools import GaveUpError
from rtl_tb.formal.verdicts import Counterexample, Limits, Status, Verdict
from rtl_tb.formal.witness import Witness, driven, find_witness

_MOST_MEMORY_BITS = 1 << 16  # that are worth building from gates
_FAULTS = {
    "reset": "tvalid is high after the reset's clock edge",
    "idle": "a beat is offered after the reset, before any has come in",
    "padding": "a padding bit is not zero",
    "start": "the first beat after the reset lacks tuser",
}


class _SpuriousError(GaveUpError):
    """A run that breaks the rule only with values that the real circuit does not give."""


def _is_costly(term: Term) -> bool:
    return term.op == "select" or (term.op in ("bvmul", "bvudiv") and term.args[1].op != "constant")


def _fault(rule: str, channel: Channel, before: Mapping[str, int], now: Mapping[str, int]) -> str:
    if rule in _FAULTS:
        return _FAULTS[rule]
    names = {key: signal.name for key, signal in channel.signals.items() if key != "ready"}
    if not now[names["valid"]]:
        return "tvalid falls before tready takes the beat"
    key = next(key for key, name in names.items() if before[name] != now[name])
    return f"t{key} changes while stalled, from {before[names[key]]:#x} to {now[names[key]]:#x}"


@dataclass(frozen=True)
class _Checker:
    circuit: Circuit
    witness: Witness
    is_free: Callable[[Term], bool]
    limits: Limits
    reset_clocks: int

    def _failure(self, rule: str, channel: Channel, trace: Trace) -> Verdict:
        flag = f"broken_{rule}_{channel.stream.name}"
        for clock, (before, now) in enumerate(itertools.pairwise(replay(self.circuit, trace)), start=1):
            if now[flag]:
                shown = Counterexample(self.circuit, Trace(trace.state, trace.inputs[: clock + 1]))
                detail = f"on clock {clock}, {_fault(rule, channel, before, now)}."
                return Verdict(rule, channel.stream.name, Status.FAILED, detail, counterexample=shown)
        raise _SpuriousError("the solver's run breaks no rule when it is replayed")

    def check(self, rule: str, channel: Channel) -> Verdict:
        name, limits, start = channel.stream.name, self.limits, self.circuit.initial_values
        # The end of a longer reset is a short one from another state; and `idle` is about runs with no input.
        low = {"reset": (), "idle": ("any_longer_reset", "any_valid")}.get(rule, ("any_longer_reset",))
        circuit = self.circuit.with_low(*low)
        search = functools.partial(reach, circuit, circuit.outputs[f"broken_{rule}_{name}"], self.is_free)
        try:
            trace = search(start, None, limits.effort)
        except GaveUpError:
            pass
        else:
            return self._failure(rule, channel, trace) if trace else Verdict(rule, name, Status.PROVED)

        if trace := search(start, self.reset_clocks + 1 + limits.depth, limits.timeout):
            return self._failure(rule, channel, trace)
        detail = f"it holds for {limits.depth} clocks from a reset"
        if rule not in ("reset", "idle") and name in self.witness.states:
            clock, run = self.witness.first_beats[name], self.witness.trace
            if trace := search(self.witness.states[name], limits.depth, limits.timeout):
                return self._failure(rule, channel, Trace(run.state, run.inputs[:clock] + trace.inputs))
            detail += f", and for {limits.depth} from the first beat of one run, on clock {clock}"
        return Verdict(rule, name, Status.BOUNDED, f"{detail}.", limits.depth)


def _rules_on(design: Design, channel: Channel) -> Iterator[str]:
    """Those that the core has the ports to break."""
    name = channel.stream.name
    if design.wiring.has_reset:
        yield "reset"
    yield "idle"
    if design.wiring.may_stall(name):
        yield "steady"
    yield "padding"
    if channel.framed and (name, "user") not in design.wiring.absent:
        yield "start"


def check_rules(design: Design, circuit: Circuit, witness: Witness, limits: Limits) -> Iterator[Verdict]:
    """Products and large memories may first give any value. They are built only if that alone breaks a rule."""
    ports = design.block.ports(design.config)
    rough = _Checker(circuit, witness, _is_costly, limits, design.wiring.reset_clocks)
    memories = {term.args[0]: term.bits << term.args[1].bits for term in circuit.order if term.op == "select"}

    @functools.cache
    def exact() -> _Checker:
        if sum(memories.values()) > _MOST_MEMORY_BITS:
            raise GaveUpError("it depends on a product, or on what a large memory holds")
        whole = core_in_rules(design, all_memories=True)
        return replace(
            rough, circuit=whole, witness=find_witness(whole, ports, limits.timeout), is_free=lambda _: False
        )

    for channel in driven(ports):
        name = channel.stream.name
        if name not in witness.first_beats:
            detail = f"no beat was offered in {len(witness.trace.inputs):,} clocks: does tvalid wait for tready?"
            yield Verdict("output", name, Status.NOT_PROVED, detail)
        for rule in _rules_on(design, channel):
            try:
                try:
                    yield rough.check(rule, channel)
                except _SpuriousError:
                    yield exact().check(rule, channel)
            except GaveUpError as reason:
                yield Verdict(rule, name, Status.NOT_PROVED, f"{reason}.")
