"""A system vector on cocotbext-axi's AxiLiteMaster and AxiSlave. This module runs inside the simulator.

It prints what chip_tb.sv does.
"""

import json
import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, First, RisingEdge, SimTimeoutError, with_timeout
from cocotb.utils import get_sim_time
from cocotbext.axi import AxiBus, AxiLiteBus, AxiLiteMaster, AxiSlave

from rtl_tb.bench.plan import PERIOD_NS, PLAN_VARIABLE

PLAN = json.loads(Path(os.environ[PLAN_VARIABLE]).read_text(encoding="utf-8"))
BEAT = 16
MOST_BEATS_A_BYTE = 4  # of the memory, in one job


class WrongStep(Exception):
    pass


def _say(line: str) -> None:
    print(f"{PLAN['tag']}{line}", flush=True)


def _image(path: Path) -> bytes:
    return b"".join(bytes.fromhex(word)[::-1] for word in path.read_text(encoding="utf-8").split())


def _pauses(go: Any, channel: int) -> Iterator[bool]:
    while True:
        yield not go.value[channel]


class Storage:
    """What AxiSlave serves. It answers SLVERR when this raises."""

    def __init__(self) -> None:
        self.data, self.accesses = bytearray(), 0

    def _place(self, address: int, length: int) -> slice:
        self.accesses += 1
        if address >= len(self.data):
            raise IndexError(address)
        return slice(address, address + length)

    async def read(self, address: int, length: int) -> bytes:
        return bytes(self.data[self._place(address, length)])

    async def write(self, address: int, data: bytes) -> None:
        self.data[self._place(address, len(data))] = data


class Bench:
    def __init__(self, dut: Any) -> None:
        self.dut, self.storage = dut, Storage()
        self.processor = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
        self.memory = AxiSlave(AxiBus.from_prefix(dut, "m_axi"), dut.clk, dut.rst, target=self.storage)

    def stall(self) -> None:
        self.dut.stalls.value = 1
        sides = self.processor.read_if, self.processor.write_if, self.memory.read_if, self.memory.write_if
        channels = [getattr(side, f"{name}_channel", None) for side in sides for name in ("ar", "r", "aw", "w", "b")]
        for number, channel in enumerate(filter(None, channels)):
            channel.set_pause_generator(_pauses(self.dut.go, number))

    async def _interrupt(self) -> None:
        while not self.dut.irq.value:
            await RisingEdge(self.dut.irq)

    async def _take(self, action: str, refused: bool, offset: int, word: int) -> None:
        if action == "WAIT":
            return await self._interrupt()
        if action == "QUIET":
            await ClockCycles(self.dut.clk, 2)
            if self.dut.irq.value:
                raise WrongStep("the interrupt is high")
            return None
        data = word.to_bytes(4, "little")
        if action in ("WRITE", "WRITE_BYTE"):
            answer = await self.processor.write(offset, data if action == "WRITE" else data[:1])
        else:
            answer = await self.processor.read(offset, 4)
            while action == "POLL" and answer.data != data:
                answer = await self.processor.read(offset, 4)
        if int(answer.resp) != 2 * refused:
            raise WrongStep(f"the response is {int(answer.resp)}, not {2 * refused}")
        if action == "READ" and answer.data != data:
            raise WrongStep(f"it reads {answer.data[::-1].hex()}, not {word:08x}")
        return None

    async def _take_in_time(self, step: list[Any]) -> None:
        task, moved = cocotb.start_soon(self._take(*step)), -1
        most = self.storage.accesses + MOST_BEATS_A_BYTE * len(self.storage.data)
        while moved != self.storage.accesses and self.storage.accesses <= most:
            moved = self.storage.accesses
            try:
                await with_timeout(First(task.complete, RisingEdge(self.dut.fault)), PLAN["timeout"] * PERIOD_NS, "ns")
            except SimTimeoutError:
                continue
            if self.dut.fault.value:
                raise WrongStep("a bus's rule was broken")
            return task.result()
        task.cancel()
        if self.storage.accesses > most:
            raise WrongStep("the job moves beats without end")
        raise WrongStep(f"a time-out: nothing moved for {PLAN['timeout']} clocks")

    async def run(self, *, stalls: bool) -> bool:
        before, after = (_image(Path(PLAN["case"], name)) for name in ("before.hex", "after.hex"))
        self.dut.rst.value = 1
        if stalls:
            self.stall()
        await ClockCycles(self.dut.clk, 2)
        self.dut.rst.value, self.storage.data, started, number = 0, bytearray(before), get_sim_time("ns"), 0
        await RisingEdge(self.dut.clk)
        try:
            for number, step in enumerate(PLAN["steps"]):  # noqa: B007 - the handler reads it
                await self._take_in_time(step)
            number, found = number + 1, bytes(self.storage.data)
            for at in range(0, len(after), BEAT):
                got, wanted = (image[at : at + BEAT][::-1].hex() for image in (found, after))
                if got != wanted:
                    raise WrongStep(f"the beat at {at:08x} is {got}, not {wanted}")
        except WrongStep as wrong:
            _say(f"WRONG: {wrong}")
            _say(f"FAILED in step {number}")
            return False
        if not stalls:
            _say(f"frame 0: {int(get_sim_time('ns') - started) // PERIOD_NS} clocks")
        return True


@cocotb.test()
async def system_vector(dut: Any) -> None:
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
    dut.rst.value, dut.stalls.value, dut.seed.value = 1, 0, PLAN["seed"]
    for name in ("awvalid", "wvalid", "arvalid"):
        getattr(dut, f"s_axil_{name}").value = 0
    Clock(dut.clk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    await ClockCycles(dut.clk, 2)
    bench = Bench(dut)
    _say("RUN with no stalls")
    passed = await bench.run(stalls=False)
    if passed and not PLAN["steady"]:
        _say("RUN with stalls")
        passed = await bench.run(stalls=True)
    if passed:
        _say("PASSED")
