"""Small clips whose motion is known exactly."""

import functools

import numpy as np

from refmodel.chip.datapath import ChipDatapath
from refmodel.config.files import load_config
from refmodel.config.settings import Config
from refmodel.datapath import Estimate
from refmodel.sprites.passes import datapath_for, first_pass, second_pass, third_pass, track
from refmodel.video.memory import MemoryClip

WIDTH, HEIGHT = 160, 120


@functools.cache
def world(seed=0, side=700, grain=2):
    """Smooth random texture."""
    frequencies = np.fft.fftfreq(side)
    spectrum = np.fft.fft2(np.random.default_rng(seed).normal(size=(side, side)))
    blurred = np.fft.ifft2(spectrum * np.exp(-((grain * np.pi) ** 2) * np.add.outer(frequencies**2, frequencies**2)))
    return np.clip(128 + 35 * blurred.real / blurred.real.std(), 10, 245).round()


def view(left, top=40, seed=0, size=(WIDTH, HEIGHT)):
    return world(seed)[top : top + size[1], left : left + size[0]].copy()


def between_pixels(picture, left, top, size=(WIDTH, HEIGHT)):
    """A window at any position, by the shift theorem. The worlds are periodic."""
    down, across = (np.fft.fftfreq(side) for side in picture.shape)
    ramp = np.exp(2j * np.pi * np.add.outer(down * top, across * left))
    return np.fft.ifft2(np.fft.fft2(picture) * ramp).real[: size[1], : size[0]]


def with_object(picture, left, top, width, height):
    picture[top : top + height, left : left + width] = world(9)[:height, :width]
    return picture


def clip_of(pictures):
    return MemoryClip.of([np.clip(picture, 0, 255).round().astype(np.uint16) for picture in pictures])


def steps_of(pictures, **settings):
    return list(track(clip_of(pictures), datapath_for(load_config(**settings))))


def statuses(steps):
    return " ".join(step.status for step in steps)


def middle_moves(motions, size=(WIDTH, HEIGHT)):
    """How far each motion takes the middle of the view."""
    middle = np.array([size[0] / 2, size[1] / 2, 1])
    landed = np.array([motion.to_floats() @ middle for motion in motions])
    return landed[:, :2] / landed[:, 2:] - middle[:2]


def gme_answering(motion, ok=True):
    class Wrong(ChipDatapath):
        def estimate(self, template, target, points, start):
            return Estimate(motion, ok, points)

    return Wrong(Config())


def passes(clip, floating=False, **settings):
    """The first pass's result, the sprites, and each frame's background luma."""
    datapath = datapath_for(load_config(**settings), floating=floating)
    tracked = first_pass(clip, datapath)
    sprites = list(second_pass(tracked, datapath))
    return tracked, sprites, [frame.background.y.astype(int) for frame in third_pass(clip, datapath, sprites)]


def corner_error(found, true, size=(WIDTH, HEIGHT)):
    corners = np.array([[0, size[0] - 1] * 2, [0, 0, size[1] - 1, size[1] - 1], [1] * 4])
    ours, theirs = found @ corners, np.asarray(true) @ corners
    return abs(ours[:2] / ours[2] - theirs[:2] / theirs[2]).max()


def shift(x, y=0):
    return [[1, 0, x], [0, 1, y], [0, 0, 1]]
