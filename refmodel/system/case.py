"""A system vector: the steps that a driver takes, and the memory before and after them."""

from typing import NamedTuple

from refmodel.config.settings import Config
from refmodel.system.layout import Bytes
from refmodel.system.registers import BEAT
from refmodel.system.script import STEP_BITS, Step


class SystemCase(NamedTuple):
    name: str
    catches: str
    config: Config
    steps: list[Step]
    before: Bytes
    after: Bytes

    @property
    def hex_bytes(self) -> int:
        return len(self.steps) * (STEP_BITS // 4 + 1) + 2 * len(self.before) // BEAT * (2 * BEAT + 1)
