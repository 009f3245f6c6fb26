"""Whatever may stand where a command says VIDEO: a path, or the name of the built-in scene."""

import re
from pathlib import Path

from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.video.clip import Clip
from refmodel.video.decoded import refuse_large
from refmodel.video.readers import open_clip


def open_source(
    source: str | Path,
    config: Config,
    *,
    frames: slice = slice(None),
    size: tuple[int, int] | None = None,
    pix_fmt: str | None = None,
    once: bool = False,
) -> Clip:
    """`builtin` and `builtin:WxH` are the scene. Anything else, and every `Path`, goes to `open_clip`."""
    bits, max_side = config.pixel_bits, config.max_side
    if not isinstance(source, str) or source.partition(":")[0].lower() != "builtin":
        return open_clip(source, bits=bits, frames=frames, size=size, pix_fmt=pix_fmt, max_side=max_side, once=once)
    from refmodel.video.scene import SIZE, scene_clip

    found = re.fullmatch(r"builtin(?::([1-9][0-9]{0,8})x([1-9][0-9]{0,8}))?", source.lower())
    if not found:
        raise InputError(f"{source!r} is not builtin or builtin:WxH, as in builtin:64x48")
    width, height = (int(found[1]), int(found[2])) if found[1] else size or SIZE
    refuse_large(source, width, height, max_side)
    return scene_clip(width, height, bits=bits).part(frames)
