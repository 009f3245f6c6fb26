"""Intra pictures, which FFmpeg's encoder supplies."""

from typing import NamedTuple

import av
import numpy as np

from refmodel.chip.gmc import MACROBLOCK, MAX_SIDE, Planes, padded
from refmodel.mpeg4.syntax import Layer

LONGEST_SIDE = MAX_SIDE - MAX_SIDE % MACROBLOCK  # FFmpeg is given the coded size, which must fit the syntax too
_QUANTISER = "2"


class Intra(NamedTuple):
    texture: str  # for `Layer.intra_vop`
    decoded: Planes  # of the coded size


def _as_frame(picture: Planes) -> av.VideoFrame:
    samples = np.concatenate([plane.ravel() for plane in picture]).astype(np.uint8)
    return av.VideoFrame.from_ndarray(samples.reshape(-1, picture[0].shape[1]), "yuv420p")


def planes_of(picture: av.VideoFrame) -> Planes:
    y, u, v = (np.frombuffer(bytes(p), np.uint8).reshape(p.height, -1)[:, : p.width] for p in picture.planes)
    return y, u, v


def encode_intra(picture: Planes) -> Intra:
    """It is coded and decoded as whole macroblocks, since later pictures are predicted from the hidden samples too."""
    frame = _as_frame(padded(picture))
    layer = Layer((frame.width, frame.height))
    encoder, decoder = av.CodecContext.create("mpeg4", "w"), av.CodecContext.create("mpeg4", "r")
    encoder.width, encoder.height = layer.size
    encoder.pix_fmt, encoder.time_base = "yuv420p", 1 / layer.rate
    encoder.thread_count = decoder.thread_count = 1  # more would split the picture with resync markers
    encoder.options = {"qmin": _QUANTISER, "qmax": _QUANTISER, "flags": "+bitexact"}
    texture = layer.texture_of(b"".join(map(bytes, encoder.encode(frame) + encoder.encode())))
    (decoded,) = decoder.decode(av.Packet(layer.headers() + layer.intra_vop(0, texture))) + decoder.decode()
    return Intra(texture, planes_of(decoded))
