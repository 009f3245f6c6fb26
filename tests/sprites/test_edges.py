import numpy as np
import pytest

from refmodel.config.cell import PROVISIONAL
from refmodel.config.settings import Config
from refmodel.fixed.homography import Homography
from refmodel.sprites.building.frames import Prepared
from refmodel.sprites.edges import dead_edges
from refmodel.sprites.passes import Tracked, datapath_for, first_pass, second_pass, third_pass
from refmodel.sprites.result import Plan
from refmodel.video.clip import Bars
from tests.sprites.footage import clip_of, passes, view

SIDES = {"left": np.s_[:, :3], "top": np.s_[:2], "right": np.s_[:, -8:], "bottom": np.s_[-1:]}


def bright(left, top=40):
    return view(left, top) // 2 + 90


def edged(picture, side, level=16):
    picture[SIDES[side]] = level
    return picture


def edges_of(picture, **settings):
    return dead_edges(picture.astype(np.uint16), Config(**settings))


@pytest.mark.parametrize("level", [0, 35, 255])
@pytest.mark.parametrize(("side", "lines"), [("left", 4), ("top", 3), ("right", 9), ("bottom", 2)])
def test_an_edge_is_its_blank_lines_and_one_more(side, lines, level):
    assert edges_of(edged(bright(0), side, level)) == Bars(**{side: lines})
    assert edges_of(edged(bright(0), side, level) * 4, pixel_bits=10) == Bars(**{side: lines})


def test_half_a_black_line_is_an_edge():
    picture = bright(0)
    picture[0, :70] = 20
    assert edges_of(picture) == Bars(top=1)


def test_the_scene_is_no_edge():
    night, sky, trunk = view(0) // 8, bright(0), bright(0)
    sky[:30], trunk[:60, :6] = 20, 20
    assert edges_of(night) == edges_of(sky) == edges_of(bright(0)) == Bars()
    assert edges_of(trunk) == Bars()


def test_without_a_rim_every_pixel_counts():
    assert edges_of(edged(bright(0), "left"), rim=0) == Bars()


@pytest.mark.parametrize("refine", [0, 1])
@pytest.mark.parametrize(("side", "move"), [("left", (9, 0)), ("top", (0, 9)), ("right", (-9, 0))])
def test_a_dead_edge_never_reaches_the_sprite(side, move, refine):
    pictures = [edged(bright(100 + move[0] * t, 100 + move[1] * t), side) for t in range(6)]
    _, (sprite,), backgrounds = passes(clip_of(pictures), refine=refine)
    assert sprite.planes[0][sprite.seen].min() >> Config.cell_frac > 80
    assert abs(np.array(backgrounds) - pictures).max() <= 2


def test_sprites_do_not_lend_each_other_the_gap_behind_a_dead_edge():
    clip, datapath = clip_of([edged(bright(0), "right")] * 4), datapath_for(Config())
    plans = [Plan(first, first + 2, first, Homography(), (160, 120)) for first in (0, 2)]
    for sprite in second_pass(Tracked(clip, first_pass(clip, datapath).steps, plans), datapath):
        assert sprite.planes[0][sprite.seen].min() >> Config.cell_frac > 80


def test_flags_stay_in_place_on_a_cropped_frame():
    datapath, flags = datapath_for(Config()), np.zeros((15, 20), bool)
    cells, flags[5, 7] = datapath.new_cells((160, 120)), True
    picture = bright(0)
    picture[:6] = picture[:, :8] = 16
    clip = clip_of([picture])
    frame = Prepared(datapath, clip, None, 0, next(clip.frames()), None)
    assert frame.scene().crop == Bars(left=9, top=7)
    frame.lay(frame.scene(), flags, cells, Homography(), 48)
    assert np.argwhere(cells[PROVISIONAL, 20:100, 20:140]).mean(0).tolist() == [22.5, 40.5]  # a pixel off each way


def test_a_background_has_the_sources_colour_on_its_dead_edges():
    clip, datapath = clip_of([edged(bright(0), "right")] * 2), datapath_for(Config())
    frame = next(third_pass(clip, datapath, second_pass(first_pass(clip, datapath), datapath))).background
    assert (frame.u == 128).all() and (frame.v == 128).all()
