"""Picture files as other programs write them."""

import struct
from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image, ImageCms

from refmodel.video.readers import open_clip
from tests.video.files import assert_frames, assert_refused, saved

RGB = np.random.default_rng(0).integers(0, 256, (24, 32, 3), np.uint8)
PICTURE = Image.fromarray(RGB)
LUMA = np.array(PICTURE.convert("L"))
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


@pytest.mark.parametrize("kind", ["png", "tif", "webp"])
@pytest.mark.parametrize(
    ("orientation", "turn"), [(1, lambda y: y), (2, np.fliplr), (6, lambda y: np.rot90(y, -1)), (5, np.transpose)]
)
def test_a_picture_keeps_its_profile_and_stands_upright(tmp_path, kind, orientation, turn):
    exif = Image.Exif()
    exif[0x112] = orientation
    PICTURE.save(tmp_path / f"1.{kind}", icc_profile=PROFILE, exif=exif, lossless=True)
    assert_frames(clip := open_clip(tmp_path), [[turn(LUMA)]])
    assert clip.tags.icc_profile == PROFILE


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "tiff_adobe_deflate", "packbits"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L"])
def test_a_tiff_with_ordinary_tags(tmp_path, compression, mode):
    PICTURE.convert(mode).save(tmp_path / "1.tif", compression=compression, dpi=(81, 96), software="any")
    assert_frames(clip := open_clip(tmp_path), [[LUMA]])
    assert (clip.tags.pixel_aspect, clip.warnings) == (Fraction(32, 27), [])


@pytest.mark.parametrize("compression", ["raw", "lzw"])
def test_16_bit_colour_is_the_same_from_tiff_as_from_ppm(tmp_path, compression):
    deep = np.random.default_rng(0).integers(0, 1 << 16, (24, 32, 3), np.uint16)
    codec = av.CodecContext.create("tiff", "w")
    codec.width, codec.height, codec.pix_fmt, codec.options = 32, 24, "rgb48le", {"compression_algo": compression}
    tiff = saved(tmp_path / "a.tif", bytes(codec.encode(av.VideoFrame.from_ndarray(deep, "rgb48le"))[0]))
    ppm = saved(tmp_path / "a.ppm", b"P6 32 24 65535\n" + deep.astype(">u2").tobytes())
    assert_frames(open_clip(tiff, bits=12), list(open_clip(ppm, bits=12).frames()))


@pytest.mark.parametrize("samples", [LUMA * np.uint16(257), LUMA / np.float32(255)], ids=["16 bits", "float"])
def test_deep_grey_tiff(tmp_path, samples):
    Image.fromarray(samples).save(tmp_path / "1.tif")
    assert_frames(open_clip(tmp_path), [[LUMA]])
    Image.fromarray(samples.astype(np.float32) * 2).save(tmp_path / "1.tif")
    assert_refused(tmp_path, "outside 0 to 1")


@pytest.mark.parametrize("kind", ["tif", "webp"])
def test_pages_and_animations_are_frames(tmp_path, kind):
    first, *others = (Image.fromarray(np.roll(RGB, step, 1)) for step in range(3))
    first.save(file := tmp_path / f"a.{kind}", save_all=True, append_images=others, lossless=True, duration=100)
    assert_frames(clip := open_clip(file), [[np.roll(LUMA, step, 1)] for step in range(3)])
    assert (clip.rate, clip.warnings) == (10 if kind == "webp" else 25, [])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("compression", ["raw", "tiff_adobe_deflate"])
def test_a_damaged_tiff_is_refused(tmp_path, compression):
    PICTURE.save(file := tmp_path / "1.tif", compression=compression)
    data = file.read_bytes()
    assert_refused(saved(file, data[:-900] if compression == "raw" else data[:9] + bytes(99) + data[108:]), r"1\.tif")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_flawed_exif_data_costs_no_png(tmp_path):
    PICTURE.save(tmp_path / "1.png", exif=b"II*\0" + struct.pack("<IH", 8, 65535) + b"junk")
    assert_frames(open_clip(tmp_path), [[LUMA]])


def test_a_jpeg_with_further_pictures_gives_its_first(tmp_path):
    PICTURE.save(tmp_path / "1.jpg", icc_profile=PROFILE)
    PICTURE.save(tmp_path / "2.jpg", "MPO", save_all=True, append_images=[PICTURE.resize((8, 8))])
    np.testing.assert_array_equal(*(frame.y for frame in open_clip(tmp_path).frames()))


def test_a_folder_of_another_kind_is_named(tmp_path):
    assert_refused(saved(tmp_path / "1.heic", b"any").parent, r"only files such as 1\.heic")


@pytest.mark.parametrize("options", [{}, {"duration": 0}, {"duration": 10, "loop": 0}, {"duration": 100}])
def test_a_gif_gives_every_frame_whatever_its_delays(tmp_path, options):
    greys = [np.roll(LUMA, step, 1).astype(np.uint8) for step in range(4)]
    first, *others = map(Image.fromarray, greys)
    for name in ("1.gif", "2.gif"):
        first.save(tmp_path / name, save_all=True, append_images=others, **options)
    assert_frames(clip := open_clip(tmp_path / "1.gif"), [[grey] for grey in greys])
    assert (clip.rate, clip.warnings) == (10, [])


@pytest.mark.parametrize("extra", ["preview", "stereo", "appended", "film"])
def test_a_cameras_jpeg_is_one_picture(tmp_path, extra):
    PICTURE.save(plain := tmp_path / "plain.jpg")
    other, photo = PICTURE if extra == "stereo" else PICTURE.resize((8, 8)), tmp_path / "photo.JPG"
    if extra in ("preview", "stereo"):
        PICTURE.save(photo, "MPO", save_all=True, append_images=[other])
    else:
        other.save(photo, "JPEG")
        film = b"\0\0\0\x18ftypmp42" + np.random.default_rng(0).bytes(300_000)
        photo.write_bytes(plain.read_bytes() + (film if extra == "film" else photo.read_bytes()))
    assert_frames(clip := open_clip(photo), list(open_clip(plain).frames()))
    assert clip.warnings == []
