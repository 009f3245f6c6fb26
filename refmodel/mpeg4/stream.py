"""A conformance stream: an intra picture, and then pictures that are nothing but their global motion prediction."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from refmodel.chip.gmc import MAX_TRAJECTORY, SAMPLE_BITS, Planes, Warp, predict
from refmodel.errors import InputError
from refmodel.mpeg4.departures import ffmpeg_clamps_early, ffmpeg_refuses
from refmodel.mpeg4.frames import Motion, source_picture
from refmodel.mpeg4.intra import LONGEST_SIDE, encode_intra
from refmodel.mpeg4.syntax import Layer
from refmodel.outputs import output_file
from refmodel.video.clip import Bars, Clip, Frame, chroma_shape
from refmodel.video.y4m import Y4mWriter


class Coded(NamedTuple):
    vop: bytes
    decoded: Planes  # of the coded size
    warp: Warp | None  # None for an intra picture


class Coder:
    """It takes each frame in order. With an `intra_period`, no run of pictures from one intra picture is longer."""

    def __init__(self, clip: Clip, intra_period: int | None = None) -> None:
        self.layer = Layer(clip.source_size, clip.rate, full_range=clip.full_range, tags=clip.tags)
        self._clip, self._intra_period = clip, intra_period
        self._reference: Planes | None = None
        self._number = self._last_intra = 0

    def code(self, frame: Frame, motion: Motion) -> Coded:
        number, self._number = self._number, self._number + 1
        if self._reference is None or not motion.from_previous or number - self._last_intra == self._intra_period:
            texture, self._reference = encode_intra(source_picture(frame, self._clip))
            self._last_intra = number
            return Coded(self.layer.intra_vop(number, texture), self._reference, None)
        if motion.trajectory is None:
            raise InputError(
                f"frame {self._clip.first + number} of {self._clip.name} moves further than MPEG-4 can say, which is"
                f" {MAX_TRAJECTORY} half pixels: end --frames before it"
            )
        warp = Warp(self.layer.size, motion.trajectory)
        self._reference = predict(self._reference, warp)
        return Coded(self.layer.skipped_vop(number, warp.trajectory), self._reference, warp)


def refuse_uncodable(clip: Clip) -> None:
    convert = "convert it, as with ffmpeg -pix_fmt yuv420p"
    if clip.source_bits > SAMPLE_BITS:
        raise InputError(f"{clip.name} has {clip.source_bits}-bit samples, and MPEG-4's are of 8 bits: {convert}")
    if clip.chroma_shift != (1, 1):
        chroma = "4:2:2" if any(clip.chroma_shift) else "4:4:4 or RGB"
        raise InputError(f"{clip.name} is {chroma}, and MPEG-4 carries only 4:2:0: {convert}")
    if max(size := clip.source_size) > LONGEST_SIDE:
        raise InputError(
            f"{clip.name} is {size[0]}x{size[1]}, too large for an MPEG-4 stream: scale it to {LONGEST_SIDE} a side"
        )


def visible(picture: Planes, layer: Layer) -> Frame:
    width, height = layer.size
    rows, columns = chroma_shape((height, width), (1, 1))
    return Frame(picture[0][:height, :width], picture[1][:rows, :columns], picture[2][:rows, :columns])


@contextmanager
def stream_writer(
    path: str | Path, clip: Clip, intra_period: int | None = None
) -> Iterator[Callable[[Frame, Motion], None]]:
    """The stream, and beside it the pictures that it decodes to. Both appear only if the block succeeds."""
    refuse_uncodable(clip)
    coder, (width, height) = Coder(clip, intra_period), clip.source_size
    as_decoded = replace(
        clip, width=width, height=height, bars=Bars(), bits=SAMPLE_BITS, timestamps=clip.timestamps[:0]
    )
    with (
        output_file(path, inputs=clip.files) as stream_path,
        output_file(f"{path}.y4m", inputs=clip.files) as y4m_path,
        stream_path.open("wb") as stream,
        Y4mWriter(y4m_path, as_decoded) as pictures,
    ):

        def write(frame: Frame, motion: Motion) -> None:
            vop, decoded, warp = coder.code(frame, motion)
            stream.write(vop)
            pictures.write(visible(decoded, coder.layer))
            if warp and (ffmpeg_refuses(warp) or ffmpeg_clamps_early(warp)):
                why = "reach 2048 pixels" if ffmpeg_refuses(warp) else "shift a whole macroblock past the visible edge"
                clip.warn(f"{path} is legal, but FFmpeg departs from the standard on pictures that {why}, as here")

        stream.write(coder.layer.headers())
        yield write
