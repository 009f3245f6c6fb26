"""A picture filter: the datapath gets each frame's luma through the median."""

from median import median_of

from refmodel.api import Plugin


def denoise(config, y, u, v):
    return median_of(y), u, v


PLUGIN = Plugin(picture_filter=denoise)
