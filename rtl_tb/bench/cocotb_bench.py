"""The cocotb bench: cocotbext-axi sources and sinks on the harness. This module runs inside the simulator."""

import json
import logging
import os
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, RisingEdge, Timer
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from rtl_tb.bench.plan import CASE_LINK, DUMP_FOLDER, FROZEN_SECONDS, PERIOD_NS, PLAN_VARIABLE, Plan

PLAN_FILE = Path(os.environ[PLAN_VARIABLE])
PLAN = Plan(**json.loads(PLAN_FILE.read_text()))
_CLOCKS_AN_ALARM = 256


def _say(line: str) -> None:
    print(f"{PLAN.tag}{line}", flush=True)


def _packed(beats: list[int], lanes: int, bits: int) -> Iterator[int]:
    """Beats {tuser, tlast, tdata} as words of several lanes. A line's last word may be short."""
    word = lane = 0
    for beat in beats:
        flags, data = divmod(beat, 1 << bits)
        word, lane = word | flags << lanes * bits | data << lane * bits, lane + 1
        if lane == lanes or flags & 1:
            yield word
            word = lane = 0


def _words(file: Path) -> list[int]:
    beats = [int(line, 16) for line in file.read_text().splitlines() if not line.startswith("//")]
    return list(_packed(beats, *PLAN.lanes[file.stem])) if file.stem in PLAN.lanes else beats


def _bus(dut: Any, name: str) -> Any:
    logging.getLogger(f"cocotb.{dut._name}.{name}").setLevel(logging.ERROR)
    return AxiStreamBus.from_prefix(dut, name, case_insensitive=False)


async def _die_if_time_stands_still() -> None:
    while True:
        signal.alarm(FROZEN_SECONDS)
        await Timer(_CLOCKS_AN_ALARM * PERIOD_NS, "ns")


class Bench:
    """The harness makes the resets and the stalls. After each reset the sources send the case from its start."""

    def __init__(self, dut: Any) -> None:
        self.dut, self.words = dut, dict[str, list[int]]()
        self.sources = {name: AxiStreamSource(_bus(dut, name), dut.clk, byte_lanes=1) for name in PLAN.inputs}
        self.sinks = {name: AxiStreamSink(_bus(dut, name), dut.clk, byte_lanes=1) for name in PLAN.outputs}

    async def follow_resets(self) -> None:
        await RisingEdge(self.dut.clk)
        while True:
            await FallingEdge(self.dut.rst)
            for name, source in self.sources.items():
                source.send_nowait(self.words[name])
            for sink in self.sinks.values():
                sink.clear()
            await RisingEdge(self.dut.rst)
            for source in self.sources.values():
                source.clear()
                source.assert_reset()

    async def run(self, number: int, folder: Path, settings: dict[str, int]) -> None:
        self.words = {name: _words(folder / f"{name}.hex") for name in (*PLAN.inputs, *PLAN.outputs)}
        for name, value in (settings | {"case_number": number}).items():
            self.dut[name].value = value
        await RisingEdge(self.dut.ended)
        await FallingEdge(self.dut.clk)
        if self.dut.passed.value:
            differing = [name for name, sink in self.sinks.items() if sink.read_nowait() != self.words[name]]
            _say(f"FAILED: the sink on `{differing[0]}` did not receive the golden words" if differing else "PASSED")


@cocotb.test()
async def cases(dut: Any) -> None:
    link, dump, bench = PLAN_FILE.with_name(CASE_LINK), PLAN_FILE.with_name(DUMP_FOLDER), Bench(dut)
    Clock(dut.clk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    cocotb.start_soon(_die_if_time_stands_still())
    cocotb.start_soon(bench.follow_resets())
    for number, (folder, settings) in enumerate(PLAN.cases):
        link.unlink(missing_ok=True)
        link.symlink_to(folder)
        dump.mkdir()
        if number:
            _say(f"CASE {number}")
        try:
            await bench.run(number, link, settings)
        finally:
            dump.rename(dump.with_name(f"{DUMP_FOLDER}{number}"))
