"""Jobs of real size, for a block that declares none."""

from refmodel.config.settings import Config
from refmodel.golden.drawn.extremes import sized_job
from refmodel.golden.drawn.jobs import Generator, drawn_job, mixed_values
from refmodel.golden.streams import Block, Job, RealSize


def real_size_of(block: Block, config: Config) -> RealSize:
    """The shape of the first input says whether a block takes frames or lists."""
    if block.real_size or block.random_jobs:
        return block.real_size or RealSize()
    ports = block.ports(config)

    def frame_jobs(_: Config, rng: Generator, size: tuple[int, int]) -> list[Job]:
        width, height = size
        for halvings in range(max(size).bit_length()):  # until the block's conditions hold
            for lines, beats in ((height, width >> halvings), (height >> halvings, width >> halvings)):
                if job := sized_job(ports, rng, mixed_values(rng), lines, beats):
                    return [job]
        return [drawn_job(ports, rng)]

    lines, beats = ports.inputs[0].sizes
    if not isinstance(lines, int):
        return RealSize(frame_jobs=frame_jobs)
    if isinstance(beats, int):
        return RealSize()
    return RealSize(list_jobs=lambda _, rng, count: frame_jobs(config, rng, (count, lines)))
