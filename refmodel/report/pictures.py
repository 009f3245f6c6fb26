"""Pictures scaled to a bounded size and embedded in the page."""

import base64
import io
from typing import Any

import numpy as np
from PIL import Image

from refmodel.arrays import Array

Size = tuple[int, int]

PANEL: Size = (512, 384)
SPRITE: Size = (1600, 800)
_SIGNED = np.array([(33, 84, 168), (120, 172, 222), (248, 248, 246), (240, 150, 112), (178, 34, 42)])


def data_uri(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def fitted(size: Size, box: Size) -> Size:
    scale = min(box[0] / size[0], box[1] / size[1], 1)
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)


def embedded(picture: Image.Image, box: Size) -> str:
    """`picture`, no larger than `box`. Only one that is partly transparent pays for the slower format."""
    picture = picture.resize(fitted(picture.size, box), Image.Resampling.BICUBIC, reducing_gap=2)
    kind = "webp" if picture.mode == "RGBA" else "jpeg"
    options: dict[str, Any] = {"method": 1} if kind == "webp" else {}
    picture.save(data := io.BytesIO(), kind, quality=84, **options)
    return data_uri(kind, data.getvalue())


def thinned(values: Array, box: Size) -> Array:
    """Samples picked to fit `box`. Averaging would cancel the differences that are to be shown."""
    height, width = values.shape
    columns, rows = fitted((width, height), box)
    picked: Array = values[np.ix_(np.arange(rows) * height // rows, np.arange(columns) * width // columns)]
    return picked


def signed_picture(values: Array, limit: float, box: Size) -> str:
    """Blue at -limit, white at zero and red at +limit; transparent at NaN."""
    values = thinned(values, box)
    unseen, stops = np.isnan(values), np.linspace(-limit, limit, len(_SIGNED))
    channels = [np.interp(np.nan_to_num(values), stops, levels).round() for levels in _SIGNED.T]
    if unseen.any():
        channels.append(255 * ~unseen)
    return embedded(Image.fromarray(np.dstack(channels).astype(np.uint8)), box)


def signed_gradient() -> str:
    """The colours of `signed_picture`, for CSS."""
    return ", ".join(f"rgb({red} {green} {blue})" for red, green, blue in _SIGNED)
