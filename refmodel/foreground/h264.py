"""H.264 through libx264, with a finer quantiser on chosen macroblocks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import count, repeat
from pathlib import Path

import av
import numpy as np
from av.container import OutputContainer
from av.filter import Graph
from av.video.frame import PictureType
from av.video.reformatter import ColorRange
from av.video.stream import VideoStream

from refmodel.arrays import Array, Bools
from refmodel.errors import InputError
from refmodel.foreground.frame_planes import at_luma_size, with_bars
from refmodel.methods.block_vectors import BLOCK
from refmodel.video.clip import Clip, Frame
from refmodel.video.timing import constant_rate, frame_durations, frame_times, holds_last_frame, is_steady

FORMATS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska", ".h264": "h264", ".264": "h264"}
QP_RANGE = 51
THREADS = 2  # fixed, because x264's bits depend on the count
FINE_TIME_BASE = Fraction(1, 90_000)
SITINGS = (("topleft", "top"), ("left", "center"), ("bottomleft", "bottom"))
FIELD_ORDERS = {None: 0, "progressive": 1, "top": 2, "bottom": 3}  # as FFmpeg numbers them


def container_format(path: Path) -> str:
    if "libx264" not in av.codecs_available:
        raise InputError("this build of PyAV has no libx264: install its wheel, with pip install av")
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"cannot write H.264 to {path.name}: end the name in {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]


def coded_planes(frame: Frame, clip: Clip) -> list[Array]:
    """What the encoder is given: 8-bit 4:2:0 with the source's bars, and odd sides grown by a pixel."""
    width, height = clip.source_size
    planes = [with_bars(frame.y, clip, clip.bar_luma)]
    planes += [with_bars(at_luma_size(chroma, clip), clip, 1 << clip.bits - 1) for chroma in frame[1:]]
    y, u, v = (np.pad(plane, ((0, height % 2), (0, width % 2)), "edge") for plane in planes)
    sums = [4 * y, *(c[::2, ::2] + c[::2, 1::2] + c[1::2, ::2] + c[1::2, 1::2] for c in (u, v))]
    shift = clip.bits - 6
    return [np.minimum((plane + (1 << shift - 1)) >> shift, 255).astype(np.uint8) for plane in sums]


def rectangles(blocks: Bools) -> list[tuple[int, int, int, int]]:
    """The set blocks as (left, top, right, bottom): runs along rows, joined where rows repeat them."""
    done, tops = [], dict[tuple[int, int], int]()
    for y, row in enumerate(np.pad(blocks, ((0, 1), (1, 1)))):
        runs = [(int(left), int(right)) for left, right in np.flatnonzero(np.diff(row)).reshape(-1, 2)]
        done += [(run[0], top, run[1], y) for run, top in tops.items() if run not in runs]
        tops = {run: tops.get(run, y) for run in runs}
    return done


def _with_regions(picture: av.VideoFrame, blocks: Bools, offset: int) -> av.VideoFrame:
    # A filter is PyAV's only way to attach regions to a frame.
    graph = Graph()
    graph.threads = 1
    chain = [graph.add_buffer(template=picture, time_base=picture.time_base)]  # type: ignore[arg-type]
    for left, top, right, bottom in rectangles(blocks):
        place = ":".join(str(BLOCK * n) for n in (left, top, right - left, bottom - top))
        chain.append(graph.add("addroi", f"{place}:{-offset}/{QP_RANGE}"))
    graph.link_nodes(*chain, graph.add("buffersink")).configure()
    graph.vpush(picture)
    return graph.vpull()


def _timing(clip: Clip, has_timestamps: bool) -> tuple[Fraction, Fraction, Iterator[tuple[int, int]]]:
    """The rate to state, the time base, and each frame's timestamp and duration."""
    if has_timestamps and not is_steady(clip):
        start = next(frame_times(clip))
        stamps = (round((time - start) / FINE_TIME_BASE) for time in frame_times(clip))
        durations = (round(seconds / FINE_TIME_BASE) for seconds in frame_durations(clip))
        return clip.rate, FINE_TIME_BASE, zip(stamps, durations, strict=True)
    rate = constant_rate(clip, "a bare H.264 stream")
    return rate, 1 / rate, zip(count(), repeat(1))


def _siting_options(clip: Clip) -> dict[str, str]:
    """Chroma that `coded_planes` averages lies midway. H.264 has no name for the right side: the centre is nearest."""
    if clip.tags.chroma_siting is None and clip.chroma_shift == (1, 1):
        return {}
    x, y = (site if shift else 1 for site, shift in zip(clip.chroma_siting, clip.chroma_shift, strict=True))
    return {"chroma_sample_location": SITINGS[y][min(x, 1)]}


def _add_stream(output: OutputContainer, clip: Clip, crf: float, rate: Fraction, time_base: Fraction) -> VideoStream:
    stream = output.add_stream("libx264", rate, options={"crf": f"{crf:.3f}"} | _siting_options(clip))
    codec, tags = stream.codec_context, clip.tags
    codec.width, codec.height = (side + side % 2 for side in clip.source_size)
    codec.pix_fmt, codec.thread_count, codec.thread_type = "yuv420p", THREADS, "FRAME"
    codec.time_base = time_base
    codec.color_range = ColorRange.JPEG if clip.full_range else ColorRange.MPEG
    codec.colorspace, codec.color_primaries, codec.color_trc = tags.matrix, tags.primaries, tags.transfer
    codec.field_order = FIELD_ORDERS[tags.field_order]
    if tags.pixel_aspect:
        codec.sample_aspect_ratio = tags.pixel_aspect
    return stream


@contextmanager
def _lack_of_memory_named() -> Iterator[None]:
    try:
        yield
    except av.ExternalError:  # all that FFmpeg says when x264 cannot allocate
        raise InputError("libx264 failed, most likely for lack of memory: free some, or scale the video down") from None


def write_h264(
    path: Path, clip: Clip, frames: Iterable[Frame], crf: float, favoured: Iterable[Bools] = (), offset: int = 0
) -> int:
    """Encode `frames`, lowering the quantiser of each one's favoured macroblocks. Returns the coded bits.

    The clip must have been read through, so that its timing is known.
    """
    regions, size, form = iter(favoured), 0, container_format(path)
    rate, time_base, stamps = _timing(clip, has_timestamps=form != "h264")
    # With a Python file, PyAV would print a traceback for each write that fails.
    with (
        _lack_of_memory_named(),
        av.open(f"file:{path}", "w", form, container_options={"fflags": "bitexact"}) as output,
    ):
        stream = _add_stream(output, clip, crf, rate, time_base)
        durations: dict[int | None, int] = {}  # of the frames that the encoder holds, by timestamp

        def pictures() -> Iterator[av.VideoFrame | None]:
            for number, (frame, (stamp, duration)) in enumerate(zip(frames, stamps, strict=False), clip.first):
                durations[stamp] = duration
                samples = np.concatenate([plane.ravel() for plane in coded_planes(frame, clip)])
                picture = av.VideoFrame.from_ndarray(samples.reshape(-1, stream.codec_context.width), "yuv420p")
                picture.pts, picture.time_base = stamp, time_base
                if holds_last_frame(clip) and number == len(clip.timestamps) - 2:
                    picture.pict_type = PictureType.P  # MP4 gives a duration only to the frame that it stores last
                blocks = next(regions, None)
                yield picture if blocks is None else _with_regions(picture, blocks, offset)
            yield None  # flushes the encoder

        for picture in pictures():
            for packet in stream.encode(picture):
                size, packet.duration = size + packet.size, durations.pop(packet.pts, 0)
                output.mux(packet)
    return 8 * size


def decoded_luma(path: Path) -> Iterator[Array]:
    with path.open("rb") as file, av.open(file, "r", container_format(path)) as video:
        for picture in video.decode(video=0):
            yield picture.to_ndarray()[: picture.height]
