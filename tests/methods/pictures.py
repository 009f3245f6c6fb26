"""Pictures and cameras whose motion is known exactly."""

import numpy as np

LENS = np.array([[400, 0, 175.5], [0, 400, 119.5], [0, 0, 1]])


def texture(side, seed, falloff=1.0):
    """Grey levels around 128 that repeat every `side` pixels, with the 1/f spectrum of natural scenes."""
    frequency = np.fft.fftfreq(side)
    radius = np.maximum(np.hypot(frequency, frequency[:, None]), 4 / side)
    noise = np.fft.fft2(np.random.default_rng(seed).normal(size=(side, side)))
    picture = np.fft.ifft2(noise / radius**falloff).real
    return np.clip(128 + 35 * (picture - picture.mean()) / picture.std(), 0, 255)


def shifted(picture, dx, dy):
    """`picture`, which repeats, moved right by dx and down by dy."""
    across, down = np.fft.fftfreq(picture.shape[1]), np.fft.fftfreq(picture.shape[0])[:, None]
    return np.fft.ifft2(np.fft.fft2(picture) * np.exp(-2j * np.pi * (across * dx + down * dy))).real


def samples(picture):
    return np.ascontiguousarray(np.rint(picture).clip(0, 255), np.uint16)


def crossing(count, pan=(2.0, 0.0), size=(160, 128), start=(16, 48), speed=(7, 0), side=40):
    """Frames of a pan over a texture while a square crosses it, their masks, and the true backgrounds."""
    scene, square = texture(255, 1, falloff=1.5), 255 - texture(side, 2) / 2
    frames, masks, backgrounds = [], [], []
    for t in range(count):
        background = samples(shifted(scene, -pan[0] * t, -pan[1] * t)[: size[1], : size[0]])
        frame, mask = background.copy(), np.zeros(background.shape, bool)
        x, y = start[0] + speed[0] * t, start[1] + speed[1] * t
        window = np.s_[y : y + side, x : x + side]
        mask[window] = True
        frame[window] = square[: mask[window].shape[0], : mask[window].shape[1]]
        frames.append(frame), masks.append(mask), backgrounds.append(background)
    return frames, masks, backgrounds


def camera(pans, zooms=1.0, tilts=0.0):
    """Matrices from each 352 x 240 frame to the first, for angles in degrees and relative focal lengths."""
    views = []
    for pan, zoom, tilt in zip(*np.broadcast_arrays(np.radians(pans), zooms, np.radians(tilts)), strict=True):
        turn = np.array([[np.cos(pan), 0, np.sin(pan)], [0, 1, 0], [-np.sin(pan), 0, np.cos(pan)]])
        nod = np.array([[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)], [0, -np.sin(tilt), np.cos(tilt)]])
        views.append(turn @ nod @ np.linalg.inv(LENS @ np.diag([zoom, zoom, 1])))
    return np.linalg.inv(views[0]) @ np.array(views)
