"""The register map, the layouts and the driver, with no simulator."""

import re
import shutil
import struct
import subprocess

import numpy as np
import pytest

from refmodel.chip.datapath import ChipDatapath
from refmodel.cli.main import main
from refmodel.config.files import load_config
from refmodel.golden.files.stored import read_case
from refmodel.sprites.passes import first_pass, second_pass
from refmodel.system import layout
from refmodel.system.buffers import Buffers
from refmodel.system.datapath import DrivenDatapath, WrongJob
from refmodel.system.driver import Driver
from refmodel.system.port import ChipFault
from refmodel.system.registers import JobCode, chip_id, register_map
from refmodel.system.rules import offenders
from refmodel.system.script import Script
from refmodel.system.sets import all_cases, survey
from refmodel.video.scene import scene_clip
from rtl_tb.chip.system.failure import save_failure
from rtl_tb.export.c_driver import header_text
from tests.chip.exact import CONFIGS

DEFAULT = load_config()
REGISTERS = register_map(DEFAULT)


def sprites(datapath, size=(64, 48)):
    clip = scene_clip(*size).part(slice(0, 4))
    return [sprite.planes for sprite in second_pass(first_pass(clip, datapath), datapath)]


def driven(port, **buffers):
    return DrivenDatapath(DEFAULT, Driver(DEFAULT, port, Buffers(port, **buffers)))


def test_records_and_cells_have_the_bytes_that_the_page_gives():
    assert layout.scored_points(np.array([[1, 2, 3, 1 << 37]])).tobytes() == struct.pack("<4HQ", 1, 2, 3, 1, 1 << 37)
    assert layout.as_records(np.array([[-5, 6, 1]]), layout.LONG_RECORD).tobytes() == struct.pack("<4i", -5, 6, 1, 0)
    fields = (0x3001, 0x2002, 0x1003, 0x44, 0x0FF5, 0x3EE6, 0x2DD7, 0x58, 1)
    word = sum(value << lsb for value, lsb in zip(fields, (0, 14, 28, 42, 49, 63, 77, 91, 98), strict=True))
    cells = np.array(fields, np.uint16)[:, None, None]
    assert layout.packed_cells(DEFAULT, cells).tobytes() == word.to_bytes(16, "little")
    assert np.array_equal(layout.unpacked_cells(DEFAULT, layout.packed_cells(DEFAULT, cells)), cells)


@pytest.mark.parametrize(
    ("job", "values", "blamed"),
    [
        (JobCode.SMOOTH, {}, []),
        (JobCode.SMOOTH, {"reach": 0, "width": 4096}, []),
        (JobCode.SMOOTH, {"width": 4097, "input": 8}, ["input", "width"]),
        (JobCode.RENDER, {"width": 4097, "p0": 2**32 - 2**25}, []),
        (JobCode.RENDER, {"p0": 2**25, "top": 1}, ["window_height", "p0"]),
        (JobCode.DECIMATE, {"width": 1026, "height": 1, "decimation": 1}, ["width", "height"]),
        (JobCode.MATCH, {"count": 0}, ["count"]),
        (JobCode.ESTIMATE, {"count": 0, "width": 4, "height": 4}, []),
        (11, {}, ["job"]),
    ],
)
def test_the_rules_on_registers(job, values, blamed):
    least = {name: max(register.allowed[0], 0) if register.allowed else 0 for name, register in REGISTERS.items()}
    assert offenders(DEFAULT, least | {"shift": 13} | values | {"job": job}) == blamed


def test_the_id_tells_configurations_apart():
    assert len({chip_id(config) for config in CONFIGS.values()}) == len(CONFIGS)
    assert chip_id(load_config(threshold=3)) == chip_id(DEFAULT)


def test_the_header_compiles_and_holds_the_map(tmp_path):
    if not shutil.which("cc"):
        pytest.skip("no C compiler")
    (tmp_path / "chip.h").write_text(header_text(DEFAULT))
    facts = ("CHIP_REG_JOB == 4", "CHIP_P0_MIN == -(1 << 25)", "CHIP_JOB_STITCH == 10", "CHIP_CELL_COUNT_LSB == 42")
    (tmp_path / "use.c").write_text('#include "chip.h"\n' + "".join(f'_Static_assert({f}, "");\n' for f in facts))
    subprocess.run(["cc", "-std=c11", "-Wall", "-Werror", "-c", "use.c"], cwd=tmp_path, check=True)


@pytest.mark.parametrize("name", ["default", "tiny", "narrowest", "widest"])
def test_the_cases_reach_every_job_and_status(name):
    assert survey(all_cases(CONFIGS[name], count=0)).missed == []


def test_the_driver_makes_the_models_sprites_from_threads_while_it_reuses_memory():
    assert all(map(np.array_equal, sprites(driven(Script(DEFAULT), kept=8)), sprites(ChipDatapath(DEFAULT))))


def test_an_array_is_written_once_unless_firmware_changes_it():
    driver, pixels = Driver(DEFAULT, Script(DEFAULT)), np.full((4, 8), 9, np.uint16)
    levels = driver.run_lowpass(pixels)
    driver.run_lowpass(pixels.copy())
    assert sum(own["pictures_written"] for own in driver.own_bytes.values()) == 32
    pixels[0, 0] = 25
    assert driver.run_lowpass(pixels)[0, 0] == levels[0, 0] + 16 * 9
    assert sum(own["pictures_written"] for own in driver.own_bytes.values()) == 64


def test_a_refused_job_names_its_register():
    with pytest.raises(ChipFault, match="DECIMATE ended with the status DONE, ILLEGAL; WIDTH = 1030"):
        Driver(DEFAULT, Script(DEFAULT)).run_decimator(np.zeros((2, 1030), np.uint16), 1)


class Flipping(Script):
    """Changes the lowest bit that one kind of job writes."""

    def __init__(self, job, place):
        super().__init__(DEFAULT)
        self.job, self.place, self.written = job, place, {}

    def write(self, offset, word, **named):
        self.written[offset] = word
        okay = super().write(offset, word, **named)
        if offset == REGISTERS["job"].offset and word == self.job:
            left = self.written[REGISTERS["left"].offset] if self.job is JobCode.STITCH else 0
            size = 16 if self.place == "output" else 2
            self.memory[self.written[REGISTERS[self.place].offset] + size * left + 2 * (left > 0) * (size > 2)] ^= 1
        return okay


@pytest.mark.parametrize(
    ("job", "place", "block_name", "said"),
    [
        (JobCode.SMOOTH, "output", "lowpass", "in frame 10, in the tracking pass.*beat 0"),
        (JobCode.DECIMATE, "output", "decimator", "in frame 10, in the tracking pass.*beat 0"),
        (JobCode.SELECT, "output", "selector", "beat 0.*\n  x "),
        (JobCode.PROJECT, "output", "warper", "in frame 11.*beat 0"),
        (JobCode.MATCH, "output", "matcher", "beat 0.*\n  dx "),
        (JobCode.ESTIMATE, "output", "gme", "`inherited` beat 0"),
        (JobCode.ESTIMATE, "second_output", "gme", "`result` beat 0"),
        (JobCode.COMPENSATE, "output", "renderer", "tracking pass.*beat 0"),
        (JobCode.GATE, "output", "gate", "beat 0"),
        (JobCode.RENDER, "output", "renderer", "in frame 11, in the building pass.*beat 0"),
        (JobCode.STITCH, "output", "stitcher", "in frame 10, in the building pass.*beat 0.*sprite_u"),
        (JobCode.STITCH, "second_output", "stitcher", "luma that differs from its cells"),
    ],
)
def test_one_wrong_bit_of_any_job_is_reported_and_saved(job, place, block_name, said, tmp_path):
    with pytest.raises(WrongJob) as caught:
        sprites(driven(Flipping(job, place)), (520, 64) if job is JobCode.DECIMATE else (64, 48))
    report, block_names = save_failure(caught.value, DEFAULT, 10, [], tmp_path)
    assert block_names == [block_name]
    assert re.search(said, report, re.DOTALL), report
    assert [read_case(folder).block.name for folder in tmp_path.glob("*/*")] == [block_name]


def test_stored_system_vectors_are_checked(tmp_path, capsys):
    assert main(["vectors", "--block", "chip", "--block", "lowpass", "--count", "0", "-o", str(tmp_path)]) == 0
    for folder in (tmp_path, tmp_path / "chip", tmp_path / "chip" / "views"):
        assert main(["vectors", "--check", str(folder)]) == 0
    assert main(["cosim", "chip", "--vectors", str(tmp_path), "--config", "small", "-o", str(tmp_path / "out")]) == 2
    assert "was made for another" in capsys.readouterr().err
    (file := tmp_path / "chip" / "views" / "after.hex").write_text(file.read_text().replace("0", "1", 1))
    assert main(["vectors", "--check", str(tmp_path)]) == 1
    assert "after.hex has changed" in capsys.readouterr().err
