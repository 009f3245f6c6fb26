"""One point of a sweep: one configuration on one clip. It runs in any process, on any machine."""

import functools
import hashlib
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from refmodel.analysis.compare.budget import ROUNDING_KEYS, WIDTH_KEYS
from refmodel.analysis.compare.fixed_against_float import require_chip
from refmodel.analysis.compare.scores import headline, rounded, score_frames
from refmodel.analysis.compare.verdict import Findings
from refmodel.analysis.packed_clip import PackedClip
from refmodel.analysis.runs import ChipRun, Reference, reference
from refmodel.analysis.sweep.memory import MeteredChip, cell_bits
from refmodel.config.extension import extension_of, without_plugins
from refmodel.config.settings import Config
from refmodel.config.widths import derive_widths
from refmodel.errors import InputError, PluginError
from refmodel.progress import quietly

Figures = dict[str, Any]  # or only "error", if the configuration cannot run on the clip
FRAME_PSNRS, FRAME_CHROMA_PSNRS = "frame_psnrs", "frame_chroma_psnrs"  # the two figures that are series

_MODEL = (
    "datapath.py",
    "fixed/*.py",
    "jit/**/*.py",
    "config/*.py",
    "chip/*.py",
    "ideal/*.py",
    "sprites/**/*.py",
    "methods/*.py",
)
_KEPT_REFERENCES = 16
_references: dict[tuple[str, Config], Reference] = {}
_references_lock = threading.Lock()


@functools.cache
def model_version() -> str:
    """A hash of the code that a trial's figures depend on."""
    files = (
        file for pattern in (*_MODEL, "analysis/**/*.py") for file in sorted(Path(__file__).parents[2].glob(pattern))
    )
    return hashlib.sha256("".join(file.read_text(encoding="utf-8") for file in files).encode()).hexdigest()


class Trial(NamedTuple):
    clip: PackedClip
    config: Config

    @property
    def key(self) -> str:
        """The same exactly when the figures must be."""
        built, plugins = derive_widths(self.config), extension_of(self.config).version
        config = replace(self.config, **{key: getattr(built, key) for key in WIDTH_KEYS})
        return hashlib.sha256(repr((model_version(), plugins, self.clip.digest, config)).encode()).hexdigest()[:32]


def _shared_reference(clip: PackedClip, config: Config) -> Reference:
    """The float model reads no word length or rounding mode, so a process runs it once for a whole sweep of them."""
    key = (
        clip.digest,
        replace(without_plugins(config), **{name: getattr(Config, name) for name in WIDTH_KEYS + ROUNDING_KEYS}),
    )
    with _references_lock:
        found = _references.get(key) or reference(clip, config, clip.masks())
        _references[key] = found
        if len(_references) > _KEPT_REFERENCES:
            del _references[next(iter(_references))]
    return found


def run_trial(clip: PackedClip, config: Config, version: str) -> Figures:
    if version != model_version():
        raise InputError("a worker runs another version of refmodel: install the same one everywhere")
    try:
        with quietly():
            require_chip(config)
            free, fixed = _shared_reference(clip, config), ChipRun(clip, chip := MeteredChip(config))
            traffic = chip.traffic_bits // 8  # before any background is rebuilt, which is a decoder's work
            rows = score_frames(fixed, fixed.replayed(config, floating=True), free)
    except PluginError:
        raise
    except InputError as error:
        return {"error": str(error)}
    cells = sum(sprite.seen.size for sprite in fixed.sprites())
    return headline(rows, Findings.of(rows, fixed.breaks, free.scored.breaks)) | {
        "breaks": fixed.breaks,
        "sprites": len(fixed.plans),
        "sprite_cells": cells,
        "cell_bits": cell_bits(config),
        "sprite_bytes": -(-cells * cell_bits(config) // 8),
        "traffic_bytes": traffic,
        "traffic_bytes_per_pixel": rounded(traffic / (len(rows) * clip.width * clip.height)),
        FRAME_PSNRS: [rounded(row.psnr_fixed) for row in rows],
        FRAME_CHROMA_PSNRS: [rounded(row.chroma_psnr_fixed) for row in rows],
    }
