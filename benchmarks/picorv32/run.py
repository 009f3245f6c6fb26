"""The tracker in C on a PicoRV32 beside the chip: python benchmarks/picorv32/run.py VIDEO [--frames A:B]

It counts each frame's clocks, the processor's included, and checks each motion against the firmware in Python.
It needs `pip install pythondata-cpu-picorv32`, and a riscv64-unknown-elf-gcc.
"""

import argparse
import shutil
import struct
import subprocess
import sys
import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

import numpy as np

from refmodel.chip.datapath import ChipDatapath
from refmodel.cli.options import add_config_options, config_from
from refmodel.cli.video_options import VIDEO_HELP, add_video_options, clip_from
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.sprites.motion import tracked_frames
from rtl_tb.chip.system.sources import SYSTEM_FILES, chip_sources
from rtl_tb.design.loading import Rtl, with_package
from rtl_tb.export.c_driver import driver_files
from rtl_tb.export.c_tracker import tracker_files, unsupported_settings
from rtl_tb.simulators.base import Features
from rtl_tb.simulators.choice import simulator_named

HERE = Path(__file__).parent.absolute()
TOOLS = "riscv64-unknown-elf-"
STATUSES = ("ok", "cut", "lost")


def build_firmware(config: Config, folder: Path) -> Path:
    if not shutil.which(f"{TOOLS}gcc"):
        raise InputError(f"{TOOLS}gcc is not installed: run `apt-get install gcc-riscv64-unknown-elf`")
    for name, text in (driver_files(config) | tracker_files(config)).items():
        (folder / name).write_text(text)
    options = "-march=rv32im", "-mabi=ilp32", "-O2", "-ffreestanding", "-fno-strict-aliasing", "-nostdlib", "-I."
    sources = (
        "-Wl,--no-warn-rwx-segments",
        "-T",
        HERE / "firmware.ld",
        HERE / "firmware.c",
        "chip.c",
        "chip_track.c",
        "-lgcc",
    )
    subprocess.run([f"{TOOLS}gcc", *options, *sources, "-o", "firmware.elf"], cwd=folder, check=True)
    subprocess.run([f"{TOOLS}objcopy", "-O", "binary", "firmware.elf", "firmware.bin"], cwd=folder, check=True)
    subprocess.run([f"{TOOLS}size", "firmware.elf"], cwd=folder, check=True)
    return folder / "firmware.bin"


def build_system(config: Config, folder: Path) -> list[str]:
    if not (package := find_spec("pythondata_cpu_picorv32")) or not package.origin:
        raise InputError("the processor is not installed: run `pip install pythondata-cpu-picorv32`")
    processor = Path(package.origin).with_name("verilog") / "picorv32.v"
    chip = chip_sources(Rtl([], defines=[("REFMODEL_MOTION_ONLY", "1")])).sources
    files = *chip.files, *SYSTEM_FILES, processor, HERE / "tracking_system.sv"
    # One file, so that the cached build follows the addresses too.
    main = folder / "main.cpp"
    main.write_text(
        (HERE / main.name).read_text().replace('#include "addresses.h"', (HERE / "addresses.h").read_text())
    )
    sources = with_package(replace(chip, files=files, top="tracking_system"), config, folder)
    return simulator_named("verilator").build(sources, folder, Features(quick=True, large=True, main=main))


def motion_in(data: bytes) -> tuple[str, tuple[int, ...]]:
    """A chip_motion's status and map, as rv32 lays them out."""
    entries = (
        int.from_bytes(limbs[: 4 * length], "little") * (-1 if negative else 1)
        for limbs, length, negative in struct.iter_unpack("<32si?3x", data[8:])
    )
    return STATUSES[data[4]], tuple(entries)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", help=VIDEO_HELP)
    parser.add_argument("--latency", type=int, default=40, help="of the shared memory, in clocks")
    add_video_options(parser)
    add_config_options(parser)
    args = parser.parse_args()
    config = replace(config_from(args), guards=False)
    if config.pixel_bits != 8 or unsupported_settings(config) or args.latency < 2:
        raise InputError(
            "this needs pixel_bits = 8, a latency of 2 or more, and settings that the tracker in C follows"
        )
    clip, expected = clip_from(args, config), []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        firmware, (program, *options) = build_firmware(config, folder), build_system(config, folder)
        with (folder / "luma").open("wb") as luma:
            for seen in tracked_frames(clip, ChipDatapath(config)):
                luma.write(seen.frame.y.astype(np.uint8).tobytes())
                expected.append((seen.step.status, seen.step.motion.inverse().entries))
        words = map(str, (firmware, luma.name, clip.width, clip.height, args.latency))
        lines = [line.split() for line in subprocess.check_output([program, *words, *options], text=True).splitlines()]
    if [motion_in(bytes.fromhex(line[1])) for line in lines if line[0] == "motion"] != expected:
        print("the processor's motion differs from the firmware's in Python")
        return 1
    # The first frame has no motion to find.
    frames = [(int(line[1]), int(line[2])) for line in lines if line[0] == "frame"][1:]
    print(f"{len(expected)} frames of {clip.width}x{clip.height} match the firmware in Python")
    if frames:
        clocks, asleep = (mean(column) for column in zip(*frames, strict=True))
        print(f"clocks a frame: {clocks:,.0f}, of which the processor works for {clocks - asleep:,.0f}")
        print(f"most in a frame: {max(frames)[0]:,}")
        print(f"clocks a pixel: {clocks / (clip.width * clip.height):.2f}")
        print(f"30 frames a second need {30e-6 * clocks:.1f} MHz")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
