import csv

import numpy as np
import pytest

from refmodel.methods.homography import fit_homography
from refmodel.methods.warping_points import WarpingTable
from tests.methods.pictures import camera

CORNERS = np.array([[0, 0], [352, 0], [0, 240], [352, 240]])


def written(path, to_sprite, sizes=((900, 400),)):
    with (path / "points.csv").open("w") as file:
        (table := WarpingTable(file, (352, 240))).add(7, 0, np.array(to_sprite), *sizes)
    with (path / "points.csv").open() as file:
        return table.figures(), [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


def sent(matrix, points):
    mapped = np.c_[points, np.ones(len(points))] @ matrix.T
    return mapped[:, :2] / mapped[:, 2:]


def test_a_shift_needs_only_the_first_point(tmp_path):
    summary, (row,) = written(tmp_path, [[[1, 0, 10.2], [0, 1, -3.4], [0, 0, 1]]])
    assert list(row.values())[:10] == [7, 0, 20, -7, 0, 0, 0, 0, 0, 0]
    assert row["error_rms"] == summary["error_max"] == pytest.approx(np.hypot(0.2, 0.1), abs=1e-4)


def test_a_decoder_lands_within_a_quarter_pixel_and_has_the_stated_error(tmp_path):
    to_sprite = camera(np.linspace(0, 30, 12), np.linspace(1, 1.3, 12), np.linspace(0, -8, 12))
    summary, rows = written(tmp_path, to_sprite)
    for matrix, row in zip(to_sprite, rows, strict=True):
        d = np.array([[row[f"du{n}"], row[f"dv{n}"]] for n in range(4)])
        decoded = CORNERS + np.array([d[0], d[0] + d[1], d[0] + d[2], d.sum(0)]) / 2
        assert abs(decoded - sent(matrix, CORNERS)).max() <= 0.25
        grid = np.array([(x, y) for x in np.linspace(0, 351, 9) for y in np.linspace(0, 239, 9)])
        moved = np.linalg.norm(sent(fit_homography(CORNERS, decoded), grid) - sent(matrix, grid), axis=1)
        assert (row["error_max"], row["error_rms"]) == pytest.approx(
            (moved.max(), np.sqrt((moved**2).mean())), abs=1e-4
        )
    assert summary["frames_outside_mpeg4"] == 0


def test_what_the_syntax_cannot_hold_is_marked(tmp_path):
    shifts = [[[1, 0, x], [0, 1, 0], [0, 0, 1]] for x in (8191.5, 8192)]
    assert [row["fits_mpeg4"] for row in written(tmp_path, shifts)[1]] == [1, 0]
    assert written(tmp_path, [np.eye(3)], sizes=[(8192, 300)])[0]["frames_outside_mpeg4"] == 1
