"""What a source says about itself reaches every file written."""

import csv
import struct
from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image, ImageCms

from refmodel.cli.main import main
from refmodel.foreground.h264 import write_h264
from refmodel.source_frame import SourceFrame
from refmodel.sprites.background import chroma_to_luma
from refmodel.video.clip import Frame
from refmodel.video.memory import MemoryClip
from refmodel.video.png import write_png
from refmodel.video.readers import open_clip
from refmodel.video.tags import Tags
from refmodel.video.y4m import Y4mWriter
from tests.video.files import encoded, noise_frames, saved, sliding_frames, y4m_bytes

WIDE = Fraction(32, 27)
UNEVEN = [0, 1, 2, 3, 4, 5, 9, 13, 17, 21]  # in 25ths of a second


def read_through(path, **options):
    clip = open_clip(path, **options)
    list(clip.frames())
    return clip


def y4m_header(clip, folder):
    with Y4mWriter(folder / "out.y4m", clip):
        pass
    return set((folder / "out.y4m").read_text().split())


def coded(clip, path):
    write_h264(path, clip, clip.frames(), 30, [np.ones((1, 1), bool)] * 99, 3)
    return path


def times_of(path):
    with av.open(path) as video:
        return [picture.time for picture in video.decode(video=0)]


def tag(stream):
    codec = stream.codec_context
    codec.sample_aspect_ratio, codec.colorspace, codec.color_primaries, codec.color_trc = WIDE, 9, 9, 18


@pytest.mark.parametrize("name", ["out.mp4", "out.mov", "out.mkv", "out.h264"])
@pytest.mark.parametrize(("prepare", "colour"), [(tag, (9, 9, 18)), (None, (2, 2, 2))])
def test_h264_keeps_the_shape_and_colour_and_invents_none(tmp_path, name, prepare, colour):
    clip = read_through(encoded(tmp_path / "in.mp4", noise_frames(), prepare=prepare))
    with av.open(coded(clip, tmp_path / name)) as video:
        picture = next(video.decode(video=0))
        assert (picture.colorspace, picture.color_primaries, picture.color_trc) == colour
        assert (video.streams.video[0].sample_aspect_ratio or 1) == (WIDE if prepare else 1)


@pytest.mark.parametrize(
    ("location", "siting", "layout"),
    [("left", (0, 1), "C420mpeg2"), ("center", (1, 1), "C420jpeg"), ("topleft", (0, 0), "C420paldv")],
)
def test_chroma_siting_goes_from_h264_to_y4m_and_back(tmp_path, location, siting, layout):
    clip = read_through(encoded(tmp_path / "in.ts", noise_frames(), options={"chroma_sample_location": location}))
    assert clip.chroma_siting == siting and layout in y4m_header(clip, tmp_path)
    clip = read_through(saved(tmp_path / "in.y4m", y4m_bytes(noise_frames(), layout)))
    assert open_clip(coded(clip, tmp_path / "out.mp4")).tags.chroma_siting == siting


@pytest.mark.parametrize(("layout", "siting"), [("422", (0, 1)), ("444", (1, 1))])
def test_chroma_that_the_encoder_averages_lies_midway(tmp_path, layout, siting):
    clip = read_through(saved(tmp_path / "in.y4m", y4m_bytes(noise_frames(layout=layout), f"C{layout}")))
    assert open_clip(coded(clip, tmp_path / "out.mp4")).tags.chroma_siting == siting


@pytest.mark.parametrize("siting", [(0, 0), (0, 1), (1, 1), (1, 2), (2, 1)])
def test_chroma_is_interpolated_and_rendered_where_it_lies(siting):
    y, x = np.mgrid[:12, :12]
    u, v = (
        (20 + 8 * (place[::2, ::2] + site / 2)).astype(np.uint16) for place, site in zip((x, y), siting, strict=True)
    )
    clip = MemoryClip.of([Frame(0 * x, u, v)])
    clip.tags = Tags(chroma_siting=siting)
    planes = SourceFrame(*next(clip.frames()), clip.chroma_shift, clip.chroma_siting).planes
    np.testing.assert_array_equal(planes[1:, 1:-1, 1:-1], 20 + 8 * np.array([x, y])[:, 1:-1, 1:-1])
    assert chroma_to_luma(clip).to_floats() @ [3, 4, 1] == pytest.approx([6 + siting[0] / 2, 8 + siting[1] / 2, 1])


@pytest.mark.parametrize(
    ("degrees", "aspect", "siting"), [(90, 1 / WIDE, (1, 2)), (180, WIDE, (2, 1)), (270, 1 / WIDE, (1, 0))]
)
def test_tags_turn_with_the_picture(tmp_path, degrees, aspect, siting):
    def turn(stream):
        tag(stream)
        stream.set_display_rotation(degrees)

    tags = open_clip(encoded(tmp_path / "in.mp4", noise_frames(), prepare=turn)).tags
    assert (tags.pixel_aspect, tags.chroma_siting) == (aspect, siting)


@pytest.mark.parametrize("words", ["F30000:1001 It A128:117 C420mpeg2", "F25:1 Ib A0:0 C422", "F50:1 Ip A1:1 C444"])
def test_a_y4m_header_comes_back(tmp_path, words):
    clip = read_through(saved(tmp_path / "in.y4m", y4m_bytes(noise_frames(layout=words.split("C")[1][:3]), words)))
    assert set(words.split()) <= y4m_header(clip, tmp_path)


@pytest.mark.parametrize("source", ["in.mp4", "in.mkv", "in.ts"])
@pytest.mark.parametrize("name", ["out.mp4", "out.mkv"])
def test_h264_keeps_each_frames_time(tmp_path, source, name):
    clip = read_through(encoded(tmp_path / source, sliding_frames(10), times=UNEVEN), frames=slice(2, None))
    assert times_of(coded(clip, tmp_path / name)) == pytest.approx((np.array(UNEVEN[2:]) - 2) / 25)
    assert clip.warnings == []


def test_a_file_without_timestamps_keeps_the_length_and_says_so(tmp_path):
    clip = read_through(encoded(tmp_path / "in.mp4", sliding_frames(10), times=UNEVEN))
    assert "F75:7" in y4m_header(clip, tmp_path)  # 9 steps in 21/25 of a second
    assert open_clip(coded(clip, tmp_path / "out.h264")).rate == Fraction(75, 7)
    assert ["variable frame rate" in warning for warning in clip.warnings] == [True, True]


def test_one_dropped_frame_leaves_the_rate(tmp_path):
    clip = read_through(encoded(tmp_path / "in.mp4", sliding_frames(10), times=[*range(7), *range(8, 11)]))
    assert "F25:1" in y4m_header(clip, tmp_path) and clip.warnings == []


def test_a_png_carries_the_profile_and_the_shape_and_a_mask_only_the_shape(tmp_path):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    for shape, kept in (((4, 4, 4), profile), ((4, 4), None)):
        write_png(tmp_path / "a.png", np.zeros(shape, np.uint8), Tags(icc_profile=profile, pixel_aspect=WIDE))
        with Image.open(tmp_path / "a.png") as picture:
            across, down = picture.info["dpi"]
            assert picture.info.get("icc_profile") == kept and down / across == pytest.approx(32 / 27)
        assert open_clip(tmp_path / "a.png").tags.pixel_aspect == WIDE


def test_the_commands_pass_the_tags_on(tmp_path):
    video = encoded(tmp_path / "in.mp4", sliding_frames(10, 96, 64), prepare=tag, times=UNEVEN)
    for words in (["sprite", "--no-report"], ["segment"]):
        assert main([*words, str(video), "-o", str(tmp_path), "--frames", "4:"]) == 0
    for name in ("background.y4m", "overlay.mp4", "sprite-000.png", "masks/000004.png"):
        assert open_clip(tmp_path / name).tags.pixel_aspect == WIDE
    assert struct.pack(">I4s4B", 4, b"cICP", 9, 18, 0, 1) in (tmp_path / "sprite-000.png").read_bytes()
    for name in ("motion.csv", "segment.csv"):
        rows = csv.DictReader((tmp_path / name).read_text().splitlines())
        assert [float(row["time"]) for row in rows] == [time / 25 for time in UNEVEN[4:]]


@pytest.mark.parametrize("source", ["in.gif", "in.webp", "in.png"])
@pytest.mark.parametrize("name", ["out.mp4", "out.mkv"])
@pytest.mark.parametrize("delays", [[100] * 9 + [2000], [2000] + [100] * 9])
def test_a_held_frame_keeps_its_time_through_two_encodes(tmp_path, source, name, delays):
    first, *others = (Image.fromarray(frame.y.astype(np.uint8)) for frame in sliding_frames(10))
    first.save(file := tmp_path / source, save_all=True, append_images=others, duration=delays)
    for output in (name, "again.mp4"):
        with av.open(file := coded(read_through(file), tmp_path / output)) as video:
            assert video.duration / av.time_base == pytest.approx(2.9, abs=0.002), output
