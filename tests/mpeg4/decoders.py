"""FFmpeg as an oracle: PyAV's build, which takes the processor's vector code, and the program in plain C."""

import os
import shutil
import subprocess

import av
import numpy as np
import pytest

from refmodel.chip.gmc import predict
from refmodel.mpeg4.intra import encode_intra, planes_of
from refmodel.mpeg4.stream import visible
from refmodel.mpeg4.syntax import Layer


def as_bytes(picture):
    return b"".join(plane.astype(np.uint8).tobytes() for plane in picture)


def by_pyav(path):
    with av.open(path) as video:
        return [as_bytes(planes_of(picture)) for picture in video.decode(video=0)]


def by_plain_c(path, frame_bytes):
    if not shutil.which("ffmpeg"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("install ffmpeg")
    # One thread, as the others would miss a change of layer in mid-stream.
    command = ["ffmpeg", "-v", "error", "-cpuflags", "0", "-threads", "1", "-i", path, "-f", "rawvideo", "-"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert done.stderr == b""
    return [done.stdout[at : at + frame_bytes] for at in range(0, len(done.stdout), frame_bytes)]


def write_runs(path, rng, runs):
    """Each run of warps starts from an intra picture of noise. Returns the pictures that the model expects."""
    (width, height), stream, expected = runs[0][0].size, b"", []
    luma, chroma = rng.integers(0, 256, (height, width)), rng.integers(0, 256, (2, (height + 1) // 2, (width + 1) // 2))
    intra = encode_intra((luma, *chroma))
    for run in runs:
        layer = Layer((width, height), points=len(run[0].trajectory), accuracy=run[0].accuracy)
        stream += layer.headers() + layer.intra_vop(len(expected), intra.texture)
        expected.append(intra.decoded)
        for warp in run:
            stream += layer.skipped_vop(len(expected), warp.trajectory, warp.rounding_control)
            expected.append(predict(expected[-1], warp))
    path.write_bytes(stream)
    return [as_bytes(visible(picture, layer)) for picture in expected]
