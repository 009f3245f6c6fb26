"""Chen's segmentation: macroblocks whose motion differs from the camera's are foreground."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from refmodel.arrays import Bools, Floats, Ints, Plane
from refmodel.methods.block_vectors import REACH, block_corners, full_search
from refmodel.methods.pan_tilt_zoom import fit_camera, model_errors

DISTANCES = (1, 2, 3, 4, 6, 8)  # frames to the reference
MAX_TINY_SHARE = 0.1
SAMPLED_ROWS = 3  # a distance is tried on every third row of blocks
MAX_MODEL_ERROR = 2.0  # pixels, L1


@dataclass(frozen=True)
class Segmented:
    """What was found in one frame."""

    foreground: Bools  # by macroblock row and column
    distance: int  # negative where the reference is an earlier frame
    tiny_share: float
    camera: Floats  # p1 to p6

    @property
    def outrun(self) -> bool:
        """Whether the camera moved as far as the search reaches, so that the mask cannot be trusted."""
        return bool(abs(self.camera[2:4]).max() > REACH - 1)


def tiny_share(vectors: Ints) -> float:
    """The share of vectors within a pixel each way, which say little when rounded to whole pixels."""
    return float((abs(vectors).max(-1) <= 1).mean())


def majority(foreground: Bools) -> Bools:
    """All blocks at once take the side of most of their eight neighbours; a tie changes nothing."""
    votes = np.where(foreground, 1, -1)
    around = sliding_window_view(np.pad(votes, 1), (3, 3)).sum((2, 3)) - votes
    return np.where(around == 0, foreground, around > 0)


def segment_frame(frame: Plane, references: Sequence[tuple[int, Plane]]) -> Segmented:
    """Segment against the first (distance, frame) that leaves few tiny vectors, else against the last."""
    grid = block_corners(*frame.shape)
    sample = grid[::SAMPLED_ROWS].copy()
    distance, reference = next(
        (pair for pair in references[:-1] if tiny_share(full_search(frame, pair[1], sample)) < MAX_TINY_SHARE),
        references[-1],
    )
    vectors = full_search(frame, reference, grid).reshape(-1, 2)
    points = grid.reshape(-1, 2) - np.array(frame.shape[::-1]) / 2
    camera = fit_camera(points, points + vectors)
    moving = model_errors(camera, points, points + vectors) > MAX_MODEL_ERROR
    return Segmented(majority(moving.reshape(grid.shape[:2])), distance, tiny_share(vectors), camera)


def segment_frames(frames: Iterable[Plane], distance: int | None = None) -> Iterator[Segmented]:
    """Segment every frame, against later frames where the clip has enough of them, else earlier ones."""
    distances = (distance,) if distance else DISTANCES
    source = iter(frames)
    earlier: deque[Plane] = deque(maxlen=distances[-1])
    later = deque(islice(source, distances[-1] + 1))
    while later:
        frame = later.popleft()
        sign, others = (1, later) if len(later) >= len(earlier) else (-1, earlier)
        within = sorted({min(d, len(others)) for d in distances})
        yield segment_frame(frame, [(sign * d, others[d - 1] if d else frame) for d in within])
        earlier.appendleft(frame)
        later.extend(islice(source, 1))
