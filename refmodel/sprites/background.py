"""A frame rebuilt from its sprite, its matrix and its brightness factor."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Floats, Plane
from refmodel.config.settings import Config
from refmodel.datapath import Datapath
from refmodel.fixed.homography import Homography
from refmodel.sprites.building.registration import view_of
from refmodel.sprites.edges import dead_edges
from refmodel.sprites.numbers import whole_pixels
from refmodel.sprites.result import Sprite
from refmodel.stage import work_on
from refmodel.video.clip import Clip, Frame
from refmodel.video.colour import to_rgb


def chroma_to_luma(clip: Clip) -> Homography:
    """From a chroma sample to its place among the luma samples."""
    (x_shift, y_shift), (x_site, y_site) = clip.chroma_shift, clip.chroma_siting
    return Homography((2 << x_shift, 0, x_site, 0, 2 << y_shift, y_site, 0, 0, 2))


def with_dead_edges(plane: Plane, source: Plane, edges: tuple[int, ...], shift: tuple[int, int] = (0, 0)) -> Plane:
    """Give a plane the source's own dead edges, of which the sprite knows nothing."""
    left, top, right, bottom = (-(-lines >> by) for lines, by in zip(edges, 2 * shift, strict=True))
    height, width = plane.shape
    for strip in (np.s_[:top], np.s_[height - bottom :], np.s_[:, :left], np.s_[:, width - right :]):
        plane[strip] = source[strip]
    return plane


def with_edges_of(source: Frame, rebuilt: Frame, clip: Clip, config: Config, *, standing_in: bool = False) -> Frame:
    """An edge's innermost line shows some of the scene, so a frame that stands in for another does not give it."""
    edges = tuple(max(lines - standing_in, 0) for lines in dead_edges(source.y, config))
    for ours, theirs, shift in zip(rebuilt, source, ((0, 0), clip.chroma_shift, clip.chroma_shift), strict=True):
        with_dead_edges(ours, theirs, edges, shift)
    return rebuilt


def background(clip: Clip, datapath: Datapath, sprite: Sprite, index: int, source: Frame | None) -> Frame:
    """One of a sprite's frames, counted from its first. `source` gives it nothing but its dead edges."""
    work_on("background", sprite.plan.first + index)
    pose, (rows, columns) = sprite.pose(index), clip.chroma_shape
    luma = view_of(datapath, sprite.planes[0], pose, (clip.width, clip.height))
    chroma = datapath.render(sprite.planes[1:], pose.to_sprite @ chroma_to_luma(clip), (columns, rows))
    rebuilt = Frame(whole_pixels(luma), *whole_pixels(chroma))
    return with_edges_of(source, rebuilt, clip, datapath.config) if source else rebuilt


def source_matrices(clip: Clip, sprite: Sprite) -> Floats:
    """For each of a sprite's frames, from a pixel of the source, bars included, to the sprite."""
    without_bars = Homography.translation(-clip.bars.left, -clip.bars.top)
    return np.array([(to_sprite @ without_bars).to_floats() for to_sprite in sprite.to_sprite])


def sprite_picture(clip: Clip, datapath: Datapath, sprite: Sprite) -> NDArray[np.uint8]:
    """RGBA for viewing, transparent where the sprite was never seen."""
    picture, (y, u, v) = np.empty((*sprite.seen.shape, 4), np.uint8), whole_pixels(datapath.to_pixels(sprite.planes))
    empty = (y | u | v) == 0  # black, not green, for viewers that ignore alpha
    u[empty] = v[empty] = 1 << (clip.bits - 1)
    picture[..., :3] = to_rgb(y, u, v, clip)
    picture[..., 3] = sprite.seen * np.uint8(255)
    return picture
