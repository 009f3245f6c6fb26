"""A system vector on cocotbext-axi's AxiLiteMaster and AxiRam. This module runs inside the simulator.

It prints what chip_tb.sv does.
"""

import json
import logging
import os
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge, SimTimeoutError, with_timeout
from cocotb.utils import get_sim_time
from cocotbext.axi import AxiBus, AxiLiteBus, AxiLiteMaster, AxiRam

from rtl_tb.bench.plan import PERIOD_NS, PLAN_VARIABLE

PLAN = json.loads(Path(os.environ[PLAN_VARIABLE]).read_text(encoding="utf-8"))
BEAT = 16
MOST_BEATS_A_BYTE = 4  # of the memory, in one job


class WrongStep(Exception):
    pass


def _say(line: str) -> None:
    print(line, flush=True)


def _image(path: Path) -> bytes:
    return b"".join(bytes.fromhex(word)[::-1] for word in path.read_text(encoding="utf-8").split())


def _pauses(chance: Random) -> Iterator[bool]:
    while True:
        rate = chance.choice((0, 0.2, 0.5, 0.8))
        yield from (chance.random() < rate for _ in range(100))


class Bench:
    def __init__(self, dut: Any) -> None:
        self.dut, self.size, self.beats = dut, 0, 0
        self.processor = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
        self.memory = AxiRam(AxiBus.from_prefix(dut, "m_axi"), dut.clk, dut.rst, size=1 << 32)
        self._bound(self.memory.read_if, "_read")
        self._bound(self.memory.write_if, "_write")

    def _bound(self, side: Any, name: str) -> None:
        """AxiRam answers SLVERR when its storage raises."""
        access = getattr(side, name)

        async def bounded(address: int, operand: object) -> object:
            self.beats += 1
            if address >= self.size:
                raise IndexError(address)
            return await access(address, operand)

        setattr(side, name, bounded)

    def stall(self, seed: int | None) -> None:
        sides = self.processor.read_if, self.processor.write_if, self.memory.read_if, self.memory.write_if
        channels = [getattr(side, f"{name}_channel", None) for side in sides for name in ("ar", "r", "aw", "w", "b")]
        for number, channel in enumerate(filter(None, channels)):
            channel.set_pause_generator(None if seed is None else _pauses(Random(f"{seed} {number}")))
            channel.pause = False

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
        most = self.beats + MOST_BEATS_A_BYTE * self.size
        while moved != self.beats and self.beats <= most:
            moved = self.beats
            try:
                await with_timeout(task.complete, PLAN["timeout"] * PERIOD_NS, "ns")
            except SimTimeoutError:
                continue
            return task.result()
        task.cancel()
        if self.beats > most:
            raise WrongStep("the job moves beats without end")
        raise WrongStep(f"a time-out: nothing moved for {PLAN['timeout']} clocks")

    async def run(self, case: dict[str, Any], seed: int | None) -> bool:
        before, after = (_image(Path(case["folder"], name)) for name in ("before.hex", "after.hex"))
        self.dut.rst.value = 1
        self.stall(seed)
        await ClockCycles(self.dut.clk, 2)
        self.memory.write(0, before)
        self.dut.rst.value, self.size, started, number = 0, len(before), get_sim_time("ns"), 0
        await RisingEdge(self.dut.clk)
        try:
            for number, step in enumerate(case["steps"]):  # noqa: B007 - the handler reads it
                await self._take_in_time(step)
            number, found = number + 1, self.memory.read(0, len(after))
            for at in range(0, len(after), BEAT):
                got, wanted = (image[at : at + BEAT][::-1].hex() for image in (found, after))
                if got != wanted:
                    raise WrongStep(f"the beat at {at:08x} is {got}, not {wanted}")
        except WrongStep as wrong:
            _say(f"WRONG: {wrong}\nFAILED in step {number}")
            return False
        if seed is None:
            _say(f"{int(get_sim_time('ns') - started) // PERIOD_NS} clocks")
        return True


@cocotb.test()
async def system_vector(dut: Any) -> None:
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
    dut.rst.value = 1
    for name in ("awvalid", "wvalid", "arvalid"):
        getattr(dut, f"s_axil_{name}").value = 0
    Clock(dut.clk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    await ClockCycles(dut.clk, 2)
    bench = Bench(dut)
    _say("RUN with no stalls")
    passed = await bench.run(PLAN, None)
    if passed and not PLAN["steady"]:
        _say("RUN with stalls")
        passed = await bench.run(PLAN, PLAN["seed"])
    if passed:
        _say("PASSED")
