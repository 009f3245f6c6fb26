"""What a raw file's name says of its size, pixel format and rate."""

import re
from fractions import Fraction

from refmodel.video.decoded import DEFAULT_RATE
from refmodel.video.uncompressed.frames import PACKED

SUFFIXES = {".yuv", ".raw", ".i420", ".yv12", ".nv12", ".nv21", ".cif", ".qcif", ".sif"}

_SIZES = {"sqcif": (128, 96), "qcif": (176, 144), "cif": (352, 288), "4cif": (704, 576)}
_SIZES |= {"qsif": (176, 120), "sif": (352, 240), "4sif": (704, 480), "qvga": (320, 240), "vga": (640, 480)}
_SIZES |= {"720p": (1280, 720), "1080p": (1920, 1080), "2160p": (3840, 2160)}

PLANAR = {"420": "yuv420p", "422": "yuv422p", "444": "yuv444p", "400": "gray"}
_DEPTHS = ("9", "10", "12", "14", "16")
V_FIRST = {"yv12": "yuv420p", "yv16": "yuv422p", "yv24": "yuv444p"}  # FFmpeg has no names for these
FORMATS = {name: name for name in (*PLANAR.values(), *PACKED, *V_FIRST, "nv12", "nv21", "rgb24", "bgr24")}
FORMATS |= {
    name + depth + order: name + depth + (order or "le")
    for name in PLANAR.values()
    for depth in _DEPTHS
    for order in ("le", "be", "")
}
FORMATS |= {name: name for name in ("yuvj420p", "yuvj422p", "yuvj444p", "p010le")}
FORMATS |= {"i420": "yuv420p", "i422": "yuv422p", "i444": "yuv444p", "mono": "gray", "p010": "p010le"}
FORMATS |= {"yuy2": "yuyv422", "yuyv": "yuyv422", "uyvy": "uyvy422", "yvyu": "yvyu422"}
FORMATS |= {name: name for name in ("nv16", "nv24", "nv42")}
FORMATS |= {"iyuv": "yuv420p", "yu12": "yuv420p", "yvu420": "yv12", "yvu420p": "yv12", "y800": "gray"}
FORMATS |= {"yuv420sp": "nv12", "yvu420sp": "nv21", "yuv422sp": "nv16"}

_WXH = re.compile(r"(?<![0-9])([0-9]{1,6})[x×]([0-9]{1,6})(?![0-9])")
_W_H = re.compile(r"(?<![0-9a-z])(?=([1-9][0-9]{1,3})_([1-9][0-9]{1,3})(?![0-9a-z]))")
_RATE = r"[1-9][0-9]{0,3}(?:\.[0-9]{1,3})?"
_USUAL_RATES = (15, 20, 24, 25, 30, 48, 50, 60, 100, 120)
_NTSC_RATES = {"23.976": 24, "23.98": 24, "2398": 24, "29.97": 30, "2997": 30, "59.94": 60, "5994": 60, "119.88": 120}


def _words(name: str) -> list[str]:
    return re.findall("[a-z0-9]+", name.lower())


def size_in_name(name: str) -> tuple[int, int] | None:
    """The size in `a_352x288`, `a_cif`, `a_720p50` or `a_352_288`."""
    if found := _WXH.search(name.lower()):
        return int(found[1]), int(found[2])
    for word in _words(name):
        if size := _SIZES.get(re.sub(r"(?<=0p)[0-9]+$", "", word)):
            return size
    pairs = _W_H.findall(name.lower())
    return (int(pairs[0][0]), int(pairs[0][1])) if pairs else None


def format_in_name(name: str) -> str:
    """The pixel format in `a_nv12`, `a_yuv422p10le` or `a_444_10bit`; else 8-bit 4:2:0."""
    if size := size_in_name(name):
        name = name.replace(f"{size[0]}_{size[1]}", "_", 1)
    words = _words(re.sub("^([a-zA-Z]+|[0-9]+)(?=[^a-zA-Z0-9])", "", name))  # a title may be "gray" or "420"
    named = [FORMATS[word] for word in words if word in FORMATS]
    # A bare 400 is more often a frame count than 4:0:0.
    layouts = [
        PLANAR[found[1]] + (found[2] or "")
        for word in words
        if word != "400" and (found := re.fullmatch("(?:yuv|p)?(420|422|444|400)(?:p(10|12|16)?)?", word))
    ]
    depths = [found[1] for word in words if (found := re.fullmatch("(9|10|12|14|16)b(?:its?|pp)?", word))]
    layout = [*named, *layouts, "yuv420p"][0]
    return FORMATS[layout + depths[0] if depths and layout in PLANAR.values() else layout]


def rate_in_name(name: str) -> Fraction:
    """The rate in `a_30fps`, `a_fps30`, `a_720p50`, `a_1080p2997`, or just after the size, as in `a_832x480_50`."""
    name = name.lower()
    stated = re.search(rf"(?<![0-9.])({_RATE})(?:fps|hz)|fps_?({_RATE})(?![0-9x])|(?<![0-9.])({_RATE})_fps", name)
    after_size = re.search(rf"(?:[0-9][x×][0-9]+[_@p-]|(?:if|vga)_|(?:720|1080|2160)p_?)({_RATE})p?(?![0-9a-z])", name)
    word = stated[stated.lastindex or 0] if stated else after_size[1] if after_size else None
    if word in _NTSC_RATES:
        return Fraction(1000 * _NTSC_RATES[word], 1001)
    # A bare number may also be a depth, a subsampling or a count of frames.
    return Fraction(word) if word and (stated or Fraction(word) in _USUAL_RATES) else DEFAULT_RATE
