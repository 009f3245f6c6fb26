"""Runs the sprite passes on a clip, and keeps what firmware gave each block."""

import hashlib
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from refmodel.arrays import Plane
from refmodel.chip.datapath import ChipDatapath
from refmodel.config.settings import Config
from refmodel.golden.size_limit import refuse_volume
from refmodel.sprites.passes import Tracked, first_pass, second_pass
from refmodel.sprites.result import Plan
from refmodel.video.clip import Clip

Call = dict[str, Any]  # a block's operands, by the names that `ChipDatapath.tap` gives them
Calls = defaultdict[str, list[Call]]


@dataclass(frozen=True)
class Recording:
    """Calls by block. Their order is fixed only where one thread makes them, which leaves out the second lowpass."""

    source: dict[str, object]
    tracking: Calls
    building: Calls


def _fingerprint(cells: Plane) -> object:
    return cells.shape, hashlib.sha256(cells.tobytes()).digest()


class Recorder(ChipDatapath):
    def __init__(self, config: Config, block_names: Collection[str]) -> None:
        super().__init__(config)
        self.calls: Calls = defaultdict(list)
        self._block_names, self._held = block_names, 0
        self._last_cells: object = None  # as the stitcher left them

    def stitch(self, cells: Plane, *operands: Any, **named: Any) -> None:
        jobs = len(self.calls["stitcher"])
        super().stitch(cells, *operands, **named)
        if len(self.calls["stitcher"]) > jobs:
            self._last_cells = _fingerprint(cells)

    def tap(self, block: str, /, **operands: object) -> None:
        if block not in self._block_names:
            return
        # The stitcher's jobs follow one another, so its memory is kept only when the host has changed it.
        if isinstance(cells := operands.get("cells"), np.ndarray) and _fingerprint(cells) == self._last_cells:
            del operands["cells"]
        arrays = {name: value.copy() for name, value in operands.items() if isinstance(value, np.ndarray)}
        self._held += sum(array.nbytes for array in arrays.values())
        refuse_volume(self._held)
        self.calls[block].append(operands | arrays)


def _source(tracked: Tracked, plans: list[Plan]) -> dict[str, object]:
    """The clip, and the host's decisions as they reached the chip."""
    clip, statuses = tracked.clip, [step.status for step in tracked.steps]
    sprites = [
        {
            "frames": f"{clip.first + plan.first}:{clip.first + plan.stop}",
            "reference": clip.first + plan.reference,
            "size": "{}x{}".format(*plan.size),
            "first_to_sprite": " ".join(map(str, plan.to_sprite.entries)),
        }
        for plan in plans
    ]
    return {
        "kind": "video",
        "video": Path(clip.name).name,
        "frames": f"{clip.first}:{clip.first + len(statuses)}",
        "size": f"{clip.width}x{clip.height}",
        "host": {"statuses": " ".join(statuses), "sprites": sprites},
    }


def record(clip: Clip, recorder: Recorder) -> Recording:
    tracked = first_pass(clip, recorder)
    tracking, recorder.calls = recorder.calls, defaultdict(list)
    plans = [sprite.plan for sprite in second_pass(tracked, recorder)]
    return Recording(_source(tracked, plans), tracking, recorder.calls)
