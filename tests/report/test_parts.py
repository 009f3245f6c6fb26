import base64
import io

import numpy as np
import pytest
from PIL import Image

from refmodel.report.camera import camera_speeds, outline, spread
from refmodel.report.pictures import PANEL, embedded, signed_picture
from refmodel.report.plots import Timeline, envelope
from refmodel.report.viewer import mask_path, point_paths


def decoded(uri):
    return base64.b64decode(uri.partition(",")[2])


def test_camera_speeds_of_a_known_path():
    # Moving right shifts a frame right in its sprite; zooming in shrinks it there, about the centre (50, 25).
    moved = np.array([[1, 0, 3], [0, 1, -2], [0, 0, 1]])
    zoomed = moved @ [[0.8, 0, 10], [0, 0.8, 5], [0, 0, 1]]
    speeds = camera_speeds(np.array([np.eye(3), moved, zoomed, np.eye(3)]), [0, 0, 0, 1], (101, 51))
    np.testing.assert_allclose(speeds, [[np.nan] * 3, [3, -2, 0], [0, 0, 25], [np.nan] * 3], atol=1e-6)


def test_overlays_sit_on_the_pixels_that_they_mark():
    assert outline(np.eye(3), (4, 2)) == "0.0,0.0 4.0,0.0 4.0,2.0 0.0,2.0"
    assert point_paths(np.array([[1, 2, 1], [3, 4, 0]])) == ("M1.5 2.5h0", "M3.5 4.5h0")
    assert mask_path(np.array([[False, True, True], [True, False, False]]), 8) == "M8 0H24V8H8zM0 8H8V16H0z"


def test_overlays_are_bounded():
    assert point_paths(np.ones((16384, 3)))[0].count("M") == 1500
    assert mask_path(np.random.default_rng(0).random((2304, 4096)) < 0.5).count("M") <= 80 * 120


@pytest.mark.parametrize(("count", "expected"), [(0, []), (1, [0]), (3, [0, 1, 2]), (10, [0, 3, 6, 9])])
def test_spread(count, expected):
    assert spread(count, 4) == expected


def test_a_long_series_keeps_its_spikes_in_a_small_plot():
    values = np.random.default_rng(0).random(100_000)
    values[[12_345, 77_777, 77_778]] = 9, -9, np.nan
    x, y = envelope(np.arange(100_000.0), values)
    assert (len(x), y.max(), y.min()) == (1000, 9, -9) and abs(x[y.argmax()] - 12_345) < 200
    timeline = Timeline.of(range(100_000), [0] * 100_000, ["ok", "lost"] * 50_000)
    svg = decoded(timeline.plot("", "", "PSNR (dB)", {"a": values}).picture)
    assert len(svg) < 100_000 and b"PSNR (dB)" in svg


def test_a_timeline_marks_cuts_losses_and_splits():
    timeline = Timeline.of(range(10, 15), [0, 0, 1, 1, 2], ["ok", "lost", "ok", "ok", "cut"])
    assert timeline.marks == {"cut": [14], "lost": [11], "new sprite": [12]}


@pytest.mark.parametrize(("size", "shown"), [((4096, 2304), (512, 288)), ((20, 10), (20, 10)), ((9000, 2), (512, 1))])
def test_pictures_shrink_to_their_box(size, shown):
    assert Image.open(io.BytesIO(decoded(embedded(Image.new("RGB", size), PANEL)))).size == shown


def test_signed_pictures_are_blue_below_red_above_and_clear_where_unseen():
    uri = signed_picture(np.array([[-99, 0, 2, np.nan]]).repeat(32, 0).repeat(32, 1), 2, PANEL)
    below, zero, above, unseen = np.array(Image.open(io.BytesIO(decoded(uri))))[16, 16::32].astype(int)
    assert below[2] > below[0] + 100 and above[0] > above[2] + 100 and zero.min() > 240 and unseen[3] == 0
