"""System vectors for the registers, the interrupt and the errors."""

from refmodel.config.widths import FLAG_SHIFT, WORK_SIDE
from refmodel.system.cases.maker import Maker
from refmodel.system.registers import (
    BEAT,
    CHECKED_SIDE,
    JOB_REGISTERS,
    REVISION,
    SLOTS,
    STATUS_FIELDS,
    WORD,
    Format,
    JobCode,
)
from refmodel.system.rules import rasters_of

NOWHERE = 1 << 31  # an address beyond every case's memory


def registers(m: Maker) -> None:
    """Reset values, every bit of every register, and each kind of access that is refused."""
    offsets = range(0, 4 * SLOTS, 4)
    for revised, word in ((False, None), (False, WORD), (True, None), (True, WORD), (True, 0x5A5AA5A5)):
        if revised:
            m.write(revision=REVISION)
        for offset in offsets:
            if word is not None and offset != m.registers["job"].offset:
                m.script.write(offset, word ^ offset << 8 if word != WORD else word)
        for offset in offsets:
            m.script.read(offset)
    m.script.write(m.registers["width"].offset, 7, whole=False)
    m.read("width")
    m.write(interrupt=1)
    m.script.grow(1 << 12)
    sizes = dict(zip(("width", "height"), m.size(32, 30), strict=True))
    m.write(
        **sizes, format=Format.WORDS, input=0, input_stride=64, output=1 << 11, output_stride=64, job=JobCode.SMOOTH
    )
    m.read("status")
    m.write(job=JobCode.DECIMATE, width=3, interrupt=0)
    m.script.poll()
    m.script.expect_quiet()
    m.read("job", "width", "stored")
    m.write(interrupt=1)
    m.script.wait()
    m.write(status=WORD & ~STATUS_FIELDS["done"].mask)
    m.script.wait()
    m.write(status=STATUS_FIELDS["done"].mask)
    m.script.expect_quiet()
    m.read("status")


def illegal_values(m: Maker) -> None:
    """Each register just outside its range, each rule between registers, and then a job that must still work."""
    m.script.grow(1 << 10)
    m.write(interrupt=1)
    m.run(JobCode.ESTIMATE, width=CHECKED_SIDE, height=4, rounds=1)
    m.write(revision=REVISION, width=0, height=0)
    for code in (0, max(JobCode) + 1, 16 + JobCode.SMOOTH, JobCode.SMOOTH):
        m.run(code)
    legal = {name: register.allowed[0] for name, register in m.registers.items() if register.allowed}
    legal |= {"width": 4, "height": 4, "count": 1, "shift": 1, "interrupt": 1}
    del legal["job"]
    m.write(**legal)
    for name, register in m.registers.items():
        if register.allowed and (jobs := [job for job, names in JOB_REGISTERS.items() if name in names]):
            least, most = register.allowed[0], register.allowed[-1]
            for job, value in zip((jobs[0], jobs[-1]), (least - 1, most + register.allowed.step), strict=True):
                if not register.accepts(value & WORD):
                    m.run(job, **{name: value})
            m.write(**{name: legal[name]})
    longest = (1 << m.config.coord_bits) - 1
    rules: list[tuple[JobCode, dict[str, int]]] = [
        (JobCode.SMOOTH, {"input": 8}),
        (JobCode.DECIMATE, {"height": 3, "decimation": 2}),
        (JobCode.ESTIMATE, {"width": 3}),
        (JobCode.PROJECT, {"count": 0}),
        (JobCode.MATCH, {"count": 0}),
        (JobCode.RENDER, {"left": 1}),
        (JobCode.COMPENSATE, {"window_height": 2}),
        (JobCode.ESTIMATE, {"height": 6}),
        (JobCode.PROJECT, {"shift": 0}),
        (JobCode.STITCH, {"window_width": 6}),
        (JobCode.STITCH, {"crop_top": m.config.max_side - 4, "crop_bottom": 1}),
    ]
    if longest > m.config.max_side:
        rules.append((JobCode.SELECT, {"height": m.config.max_side + 1}))
    if longest > WORK_SIDE:
        rules += [(JobCode.DECIMATE, {"width": WORK_SIDE + 1}), (JobCode.GATE, {"height": WORK_SIDE + 1})]
    for job, values in rules:
        m.run(job, **values)
        m.write(**{name: legal[name] for name in values})
    m.run(JobCode.SMOOTH, input_stride=BEAT, output=1 << 9, output_stride=BEAT, reach=0)


def bus_errors(m: Maker) -> None:
    """Each reader and each writer meets errors, and then a job must end with none."""
    m.script.grow(1 << 13)
    m.write(interrupt=1)
    one = 1 << m.config.param_frac
    good = {
        "input": 0,
        "plane0": 1 << 9,
        "plane1": 1 << 10,
        "plane2": 3 << 9,
        "output": 1 << 12,
        "second_output": 1 << 11,
    }
    m.write(**good, input_stride=32, plane_stride=32, output_stride=256, second_output_stride=32, p0=one, p4=one)
    m.write(width=9, height=6, window_width=9, window_height=6, count=2, reach=1, rounds=1)
    m.write(flag_shift=FLAG_SHIFT, flag_columns=1, flag_rows=1, count_limit=1)
    m.script.memory[1 << 12 :] = 0
    for job, name in (
        (JobCode.SMOOTH, "input"),
        (JobCode.SMOOTH, "output"),
        (JobCode.ESTIMATE, "second_output"),
        (JobCode.MATCH, "plane1"),
        (JobCode.STITCH, "output"),
    ):
        m.run(job, **{name: NOWHERE})
        m.write(**{name: good[name]})
    m.run(JobCode.SMOOTH)


def wrapping(m: Maker) -> None:
    """Each rectangle of each job, a beat past the last address. One that ends at it exactly must run."""
    m.script.grow(1 << 10)
    legal = {name: max(register.allowed[0], 0) for name, register in m.registers.items() if register.allowed}
    legal |= {"width": 19, "height": 9, "window_width": 11, "window_height": 3, "left": 6, "count": 5, "shift": 4}
    legal |= {"picture_width": 25, "picture_height": 4, "decimation": 1, "flag_columns": 9, "flag_rows": 2}
    legal |= {name: BEAT * (5 + n) for n, name in enumerate(name for name in legal if name.endswith("stride"))}
    legal |= {"crop_left": 3, "crop_right": 10, "crop_top": 1, "crop_bottom": 1, "interrupt": 1}
    del legal["job"]
    m.write(revision=REVISION)
    m.write(**legal)
    for job, names in JOB_REGISTERS.items():
        for layout in Format if "format" in names else [Format.WORDS]:
            rasters = rasters_of(m.config, job, legal | {"format": layout})
            for name, raster in rasters.items():
                m.run(job, format=layout, **{name: (WORD + 1 - raster.end & -BEAT) + BEAT})
                m.write(**{name: 0})
            # With every other rectangle at the last address that fits, it is still the last that is blamed.
            fitting = {name: WORD + 1 - raster.end & -BEAT for name, raster in rasters.items()}
            last = max(fitting, key=lambda name: m.registers[name].offset)
            m.run(job, **fitting | {last: fitting[last] + BEAT})
            m.write(**dict.fromkeys(fitting, 0))
    m.run(JobCode.SMOOTH, format=Format.WORDS, width=8, height=1, output=WORD + 1 - BEAT)


def aborts(m: Maker) -> None:
    """An abort that is not yet open, one with no job, and one of a job whose results are in memory already."""
    abort, (width, height) = STATUS_FIELDS["abort"].mask, m.size(64, 40)
    m.script.grow(3 << 12)
    m.write(interrupt=1, width=width, height=height, input_stride=128, output=3 << 11, output_stride=128)
    for revised in (False, True):
        if revised:
            m.write(revision=REVISION, status=abort)
            m.read("status")
        m.write(job=JobCode.SMOOTH)
        m.read(*["clocks"] * 4)  # until the job has bursts on the bus
        m.write(status=abort)
        m.script.wait()
        m.read("status")
    m.run(JobCode.SMOOTH, input=BEAT, height=3)
