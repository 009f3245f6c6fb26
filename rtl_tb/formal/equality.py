"""Checks that a core's beats are the model's: flushing proves it, or else a search looks for a wrong beat."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from refmodel.golden.case import Case
from refmodel.golden.expected import run_job
from refmodel.golden.packing import from_ints, offsets, unpack
from refmodel.golden.streams import Job
from rtl_tb.design.loading import Design
from rtl_tb.formal.beats import Slot, Streams, count_of, differ, nth
from rtl_tb.formal.circuit.btor import Circuit, State
from rtl_tb.formal.circuit.simulation import Evaluator, Trace, Values, replay
from rtl_tb.formal.circuit.terms import FALSE, TRUE, Term, as_signed, in_order, variable
from rtl_tb.formal.flushing import prove_by_flushing
from rtl_tb.formal.model.specification import Specification, specification_of, tdata
from rtl_tb.formal.solvers.linear import with_sums_named
from rtl_tb.formal.solvers.smt import solve
from rtl_tb.formal.tools import GaveUpError, processor_seconds
from rtl_tb.formal.verdicts import Counterexample, Limits, Status, Verdict

RULE = "model"
_GUESSES = 2000
_FULL_RATE_BEATS = 3


def _guess(goal: Term, near: Values) -> Values:
    """Sums that differ almost always show it on random values."""
    dice, evaluate = random.Random(0), Evaluator([goal])
    variables = [term for term in in_order([goal]) if term.op == "variable"]
    for _ in range(_GUESSES):
        values = {term: dice.choice((near.get(term, 0), dice.getrandbits(term.bits))) for term in variables}
        if evaluate(values)[goal]:
            return values
    raise GaveUpError("its sums of products are not the model's, yet no input was found that shows it")


def _solution(goal: Term, seconds: int) -> Values | None:
    named = with_sums_named(goal)
    values = solve(named, seconds)
    return values if values is None or named is goal else _guess(goal, values)


@dataclass(frozen=True)
class _Unrolling:
    design: Design
    circuit: Circuit
    specification: Specification

    def _inputs(self, streams: Streams, *, full_rate: bool) -> dict[str, Term]:
        inputs = {name: variable(term.bits) for name, term in self.circuit.inputs.items()} | {"any_longer_reset": FALSE}
        if full_rate:  # and jobs of one line, which a vector case can hold whatever their lengths
            inputs |= dict.fromkeys(("any_valid", "any_last_line", f"any_{streams.sink.name}_ready"), TRUE)
            inputs["any_data"] = tdata(streams.source, [variable(item.format.bits) for item in streams.source.fields])
            inputs["any_change"] = FALSE
        return inputs

    def _trace(self, choices: Sequence[Mapping[Term, Term]], values: Values) -> Trace:
        chosen = Evaluator(term for choice in choices for term in choice.values())(values)
        start = {register: values[register] for register in self.circuit.next if register in values}
        inputs: list[Values] = [{key: chosen[term] for key, term in choice.items()} for choice in choices]
        return Trace(start | self.circuit.initial_values, inputs)

    def wrong_runs(self, deadline: float, *, full_rate: bool) -> Iterator[Trace | None]:
        """For each clock in turn, a run that offers a wrong beat on it, if there is one."""
        circuit, streams = self.circuit, Streams(self.design)
        state: State = circuit.initial
        due, left, choices = list[Slot](), list[Slot](), list[dict[Term, Term]]()
        while (seconds := math.ceil(deadline - processor_seconds())) > 0:
            inputs = self._inputs(streams, full_rate=full_rate)
            unknowns = {term: variable(term.bits) for term in circuit.unknowns}
            choices.append(unknowns | {circuit.inputs[name]: term for name, term in inputs.items()})
            signals, state = circuit.step({**state, **unknowns}, inputs)
            registers = [signals[f"job_{item.name}"] for item in streams.ports.registers]
            result = self.specification.of(registers, streams.fields(signals[f"{streams.into}data"]))
            due.append(streams.due(signals, result))
            offered = streams.offered(signals)
            shown = offered.full & signals["live"]
            values = _solution(shown & differ(offered, nth(due, count_of(left))), seconds)
            yield None if values is None else self._trace(choices, values)
            left.append(Slot(shown & signals[f"{streams.out_of}ready"], offered.word))
        raise GaveUpError("no answer in time")


class _Beat(NamedTuple):
    registers: dict[str, int]
    fields: list[int]
    flags: dict[str, int]


def _beat(streams: Streams, signals: Mapping[str, int]) -> _Beat:
    registers = {item: signals[f"job_{item.name}"] for item in streams.ports.registers}
    data = from_ints([signals[f"{streams.into}data"]], streams.source.data_bits)
    return _Beat(
        {item.name: as_signed(n, item.format.bits) if item.format.signed else n for item, n in registers.items()},
        unpack(streams.source.fields, data)[0].tolist(),
        {flag: signals[streams.into + flag] for flag in ("last", "user")},
    )


def _job(streams: Streams, beats: Sequence[_Beat]) -> Job:
    return Job(beats[0].registers, {streams.source.name: np.array([[beat.fields for beat in beats]], np.int64)})


def _differences(design: Design, beat: _Beat, signals: Mapping[str, int]) -> Iterator[str]:
    """Against the compiled model, so that no fault of the symbolic one is ever blamed on a core."""
    streams = Streams(design)
    fields, data = streams.sink.fields, signals[f"{streams.out_of}data"]
    expected = run_job(design.block, design.config, _job(streams, [beat]), None).outputs[streams.sink.name][0]
    got = unpack(fields, from_ints([data], streams.sink.data_bits))
    rows = [*zip((item.name for item in fields), expected[0].tolist(), got[0].tolist(), strict=True)]
    rows.append(("padding", 0, data >> offsets(fields)[-1]))
    rows += [(f"t{flag}", beat.flags[flag], signals[streams.out_of + flag]) for flag in streams.flags]
    yield from (f"{name} expected {due:#x}, got {given:#x}" for name, due, given in rows if due != given)


def _case(streams: Streams, beats: Sequence[_Beat]) -> Case:
    starts = [at for at, beat in enumerate(beats) if beat.flags["user"]]
    jobs = [_job(streams, beats[start:end]) for start, end in zip(starts, [*starts[1:], None], strict=True)]
    return Case("counterexample", "a wrong beat that `refmodel prove` found", jobs, source={"kind": "proof"})


def _failure(design: Design, circuit: Circuit, trace: Trace, *, full_rate: bool) -> Verdict:
    streams, clocks = Streams(design), list(replay(circuit, trace))
    beats = [_beat(streams, now) for now in clocks if now[f"{streams.into}valid"] and now[f"{streams.into}ready"]]
    number = sum(now["live"] & now[f"{streams.out_of}valid"] & now[f"{streams.out_of}ready"] for now in clocks[:-1])
    lines, case = [f"on clock {len(clocks) - 1}, beat {number} is offered though only {len(beats)} came in."], None
    if number < len(beats):
        if not (differences := list(_differences(design, beats[number], clocks[-1]))):
            raise GaveUpError("the solver's run shows no wrong beat when it is replayed")
        given = zip((item.name for item in streams.source.fields), beats[number].fields, strict=True)
        inputs = ", ".join(f"{name} {value:#x}" for name, value in (*given, *beats[number].registers.items()))
        lines = [f"on clock {len(clocks) - 1}, beat {number} is wrong.", *differences, f"from {inputs}"]
        case = _case(streams, beats) if full_rate else None
    shown = Counterexample(circuit, trace, case)
    return Verdict(RULE, streams.sink.name, Status.FAILED, "\n    ".join(lines), counterexample=shown)


def check_equality(design: Design, circuit: Circuit, first_beat: int, limits: Limits) -> Verdict:
    """`circuit` is the core inside the rules, with no large memory. Its first beat can come out on `first_beat`."""
    name, specification = Streams(design).sink.name, specification_of(design.block, design.config)
    try:
        if prove_by_flushing(design, specification, limits.timeout):
            return Verdict(RULE, name, Status.PROVED)
        reason = "the induction fails"
    except GaveUpError as error:
        reason = f"the induction got {error}"
    unrolling, deadline, depth = _Unrolling(design, circuit, specification), processor_seconds() + limits.timeout, 0
    with suppress(GaveUpError):
        for full_rate, clocks in ((True, _FULL_RATE_BEATS), (False, limits.depth)):
            runs = unrolling.wrong_runs(deadline, full_rate=full_rate)
            for clock, trace in zip(range(first_beat + clocks), runs, strict=False):
                if trace:
                    return _failure(design, circuit, trace, full_rate=full_rate)
                depth = 0 if full_rate else clock + 1
    searched = f"no beat is wrong within {depth} clocks of a reset" if depth > first_beat else "no wrong beat was found"
    return Verdict(RULE, name, Status.NOT_PROVED, f"{reason}, though {searched}.")
