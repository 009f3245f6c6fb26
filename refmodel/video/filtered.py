"""The picture filters of plug-ins, which stand between a clip and the datapath. Results are scored without them."""

import numpy as np

from refmodel.config.extension import extension_of
from refmodel.config.settings import Config
from refmodel.video.clip import Frame


def filtered(frame: Frame, config: Config) -> Frame:
    for apply in extension_of(config).picture_filters:
        planes = apply(config, *(plane.astype(np.int64) for plane in frame))
        frame = Frame(*(plane.astype(np.uint16) for plane in planes))
    return frame
