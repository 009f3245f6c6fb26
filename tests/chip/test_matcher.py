import numpy as np
import pytest

from refmodel.chip.searches import cut_searches
from refmodel.config.files import load_config
from refmodel.config.widths import widths_of
from refmodel.errors import InputError
from refmodel.golden.blocks.matcher import BLOCK
from refmodel.golden.streams import Job
from tests.chip.stimulus import jobs_and_outputs, missed_bins, output_of, plane


def reaching(most):
    return load_config(max_reach=most, reach=1, wide_reach=1)


def found(patch, window):
    beats = np.concatenate([np.ravel(patch), np.ravel(window)]).astype(np.int64)
    job = Job({"reach": (len(window) - 8) // 2}, {"searches": beats[None, :, None]})
    return output_of("matcher", load_config(), job).ravel().tolist()


def least_tuple(search, reach):
    """Tuples compare by sum, then dy, then dx."""
    patch, window = search[:64].reshape(8, 8), search[64:].reshape(8 + 2 * reach, -1)
    places = range(2 * reach + 1)
    sad, y, x = min((abs(window[y : y + 8, x : x + 8] - patch).sum(), y, x) for x in places for y in places)
    return [x - reach, y - reach, sad]


@pytest.mark.parametrize("max_reach", [1, 7, 64])
def test_matches_a_plain_search(max_reach):
    for job, offsets in jobs_and_outputs("matcher", reaching(max_reach)):
        assert offsets[:, 0].tolist() == [least_tuple(search, job.registers["reach"]) for search in plane(job)]


def test_worked_example():
    patch, window = np.full((8, 8), 100), np.full((10, 10), 100)
    patch[3, 3], window[3, 5] = 200, 190
    assert found(patch, window) == [1, -1, 10]
    window[5, 3] = 190
    assert found(patch, window) == [1, -1, 100]


def test_equal_sums_go_to_the_first_offset():
    assert found(np.zeros((8, 8)), np.zeros((18, 18))) == [-5, -5, 0]


@pytest.mark.parametrize("patch", [0, 255])
def test_a_full_scale_sum_does_not_wrap(patch):
    assert found(np.full((8, 8), patch), np.full((10, 10), 255 - patch)) == [-1, -1, 16320]


def test_a_search_of_another_length_is_refused():
    job = Job({"reach": 2}, {"searches": np.zeros((1, 164, 1), np.int64)})
    with pytest.raises(InputError, match=r"of 164 beats, but must have .* of 208 beats, as reach is 2"):
        output_of("matcher", load_config(), job)


@pytest.mark.parametrize(("pixel_bits", "level_frac"), [(8, 0), (8, 4), (12, 4)])
def test_searches_are_cut_from_the_top_bits_with_edges_repeated(pixel_bits, level_frac):
    bits, reach = pixel_bits + level_frac, 3
    frames = np.random.default_rng(0).integers(0, 2**bits, (2, 20, 30), np.uint16)
    points, centres = np.array([[0, 0], [29, 19], [12, 9], [4, 16]]), np.array([[29, 0], [-9, 25], [14, 8], [7, 13]])
    widths = widths_of(load_config(pixel_bits=pixel_bits, level_frac=level_frac))
    template, target = (np.pad(frame // 2 ** (bits - 8), 40, "edge") for frame in frames)
    expected = [
        [*template[y - 4 : y + 4, x - 4 : x + 4].ravel(), *target[v - 7 : v + 7, u - 7 : u + 7].ravel()]
        for (x, y), (u, v) in zip(points + 40, centres + 40, strict=True)
    ]
    assert cut_searches(*frames, points, centres, reach, widths).tolist() == expected


@pytest.mark.parametrize("max_reach", [1, 32])
def test_corner_cases_reach_every_coverage_bin(max_reach):
    assert missed_bins(BLOCK, reaching(max_reach)) == []
