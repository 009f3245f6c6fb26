"""Which jobs the chip refuses, and the register that it blames."""

from refmodel.chip.registers import scale_shift
from refmodel.config.settings import Config
from refmodel.config.widths import FLAG_SHIFT, WORK_SIDE
from refmodel.datapath import half_size
from refmodel.fixed.homography import Size
from refmodel.system.layout import BYTE, BYTE_PAIR, CELL, LONG_RECORD, PREDICTION, SAMPLE, SHORT_RECORD, Raster
from refmodel.system.registers import CHECKED_SIDE, JOB_REGISTERS, WORD, Format, JobCode, register_map

_RENDERING = (JobCode.COMPENSATE, JobCode.RENDER)


def _size(words: dict[str, int], prefix: str = "") -> Size:
    return words[f"{prefix}width"], words[f"{prefix}height"]


def frame_rasters(r: dict[str, int]) -> dict[str, Raster]:
    """The planes of the frame that STITCH reads, before it is cropped."""
    size = r["crop_left"] + r["width"] + r["crop_right"], r["crop_top"] + r["height"] + r["crop_bottom"]
    if r["format"] == Format.WORDS:
        return {f"plane{n}": Raster(r[f"plane{n}"], r["plane_stride"], *size[::-1], SAMPLE) for n in range(3)}
    chroma = {"plane1": BYTE_PAIR} if r["format"] == Format.NV12 else {"plane1": BYTE, "plane2": BYTE}
    return {"plane0": Raster(r["plane0"], r["plane_stride"], *size[::-1], BYTE)} | {
        name: Raster(r[name], r["chroma_stride"], *half_size(size)[::-1], element) for name, element in chroma.items()
    }


def rasters_of(config: Config, job: JobCode, r: dict[str, int]) -> dict[str, Raster]:
    """All the memory that a job may touch, by the register that holds its address."""
    width, height = size = _size(r)
    pixels, picture = (size, BYTE if r["format"] else SAMPLE), (size, SAMPLE)
    records, viewed = ((max(r["count"], 1), 1), SHORT_RECORD), (_size(r, "picture_"), SAMPLE)
    window = r["left"] + r["window_width"], r["window_height"]
    searches = {"input": records, "plane0": picture, "plane1": picture, "output": records}
    shapes = {
        JobCode.SMOOTH: {"input": pixels, "output": picture},
        JobCode.DECIMATE: {"input": pixels, "output": ((width >> r["decimation"], height >> r["decimation"]), SAMPLE)},
        JobCode.SELECT: {"input": picture, "output": ((config.max_points, 1), SHORT_RECORD)},
        JobCode.PROJECT: {"input": records, "output": records},
        JobCode.MATCH: searches,
        JobCode.ESTIMATE: searches | {"second_output": ((3, 1), LONG_RECORD)},
        JobCode.COMPENSATE: {"plane0": viewed, "output": (size, PREDICTION)},
        JobCode.GATE: {
            "input": (half_size(size), PREDICTION),
            "plane0": picture,
            "output": ((-(-width >> FLAG_SHIFT), -(-height >> FLAG_SHIFT)), SAMPLE),
        },
        JobCode.RENDER: {"plane0": viewed, "output": picture},
        JobCode.STITCH: {
            "input": ((r["flag_columns"], r["flag_rows"]), SAMPLE),
            "output": (window, CELL),
            "second_output": (window, SAMPLE),
        },
    }[job]
    return (frame_rasters(r) if job is JobCode.STITCH else {}) | {
        name: Raster(r[name], r[f"{name.rstrip('012')}_stride"], lines, columns, element)
        for name, ((columns, lines), element) in shapes.items()
    }


def _misfits(config: Config, job: JobCode, kept: dict[str, int]) -> set[str]:
    """The registers that break a rule between them."""
    found = set()
    for side, corner, far_edge in (("width", "left", "right"), ("height", "top", "bottom")):
        smaller, cropped = kept[side] >> kept["decimation"], kept[f"crop_{corner}"] + kept[f"crop_{far_edge}"]
        if (
            (job not in (JobCode.PROJECT, *_RENDERING) and kept[side] > config.max_side)
            or (job is JobCode.STITCH and kept[side] + cropped > config.max_side)
            or (job is JobCode.DECIMATE and (smaller == 0 or (side == "width" and smaller > WORK_SIDE)))
            or (job is JobCode.ESTIMATE and kept[side] < 4)
            or (job is JobCode.GATE and kept[side] > WORK_SIDE)
        ):
            found.add(side)
        if job in _RENDERING and kept[corner] + kept[f"window_{side}"] > kept[f"picture_{side}"]:
            found.add(f"window_{side}")
    if job in (JobCode.PROJECT, JobCode.MATCH) and not kept["count"]:
        found.add("count")
    source = _size(kept, "window_" if job is JobCode.STITCH else "")
    checked = kept["revision"] or (job is JobCode.ESTIMATE and max(source) >= CHECKED_SIDE)
    if checked and "shift" in JOB_REGISTERS[job] and kept["shift"] < scale_shift(source):
        found.add("shift")
    return found


def offenders(config: Config, words: dict[str, int]) -> list[str]:
    """The registers, in the map's order, that keep the job in JOB from running. `words` are as they were written.

    Addresses are checked for wrapping only once all else is legal.
    """
    registers = register_map(config)
    if not registers["job"].accepts(words["job"]):
        return ["job"]
    job, kept = JobCode(words["job"]), {name: words[name] & register.mask for name, register in registers.items()}
    found = {name for name in JOB_REGISTERS[job] if not registers[name].accepts(words[name])}
    found |= _misfits(config, job, kept)
    found = found or {name for name, raster in rasters_of(config, job, kept).items() if raster.end > WORD + 1}
    return [name for name in registers if name in found]
