"""A core on AXI4 sees the bytes that the chip would, through any legal burst, and each illegal one is named."""

import re

import numpy as np
import pytest
import tomli_w

from refmodel.errors import InputError
from refmodel.golden.blocks.common import cell_values
from refmodel.golden.case import Case
from refmodel.golden.catalog import block_named
from refmodel.golden.expected import answer
from refmodel.golden.files.stored import write_case
from refmodel.golden.streams import Job
from refmodel.system.layout import CELL, SAMPLE, Raster, packed_cells
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import Rtl, load_design
from tests.rtl_tb.rigs import CORES, NARROW_CELLS, need

STITCHER, CONFIG = block_named("stitcher"), NARROW_CELLS
DECLARED = STITCHER.ports(CONFIG)
FIXED, INCR, WRAP = range(3)
PLANES, CELLS = [0x2000, 0x1000, 0x3000], 0xFC0 + 0x4000
UNFRAMED = {"last": False, "user": False}
LACKING = dict.fromkeys(("rready", "bready", "rresp", "bresp"), False)
PORTS = {
    "registers": {item.name: False for item in DECLARED.registers},
    "streams": {
        "flags": {"valid": "flag_valid", "ready": "flag_ready", "fields": {"moving": False}, **UNFRAMED},
        "done": {"valid": "done_valid", "ready": "done_ready", "data": "count", **UNFRAMED},
    },
    "axi": {
        "m_axi": {"prefix": "M_", "upper_case": True, "data_bits": 64, "address_bits": 40, "id_bits": 3, **LACKING}
    },
}
MEMORIES = {"frame": {"base": PLANES, "stride": 24}, "cell": {"base": CELLS, "stride": 112}}
RANDOM = np.random.default_rng(1)
FRAMES = RANDOM.integers(0, 256, (2, 1, 4, 8, 3))
WORDS = np.stack([RANDOM.integers(0, item.format.most + 1, (1, 3, 6)) for item in DECLARED.memories[1].word], axis=-1)


def chip_memory(frame):
    """As the chip's firmware would fill it."""
    memory = np.zeros(0x6000, np.uint8)
    for plane, base in enumerate(PLANES):
        Raster(base, 24, 4, 8, SAMPLE).within(memory)[..., 0] = frame[0, ..., plane]
    cells = np.moveaxis(cell_values(CONFIG, WORDS[0]), -1, 0)
    Raster(CELLS, 112, 3, 6, CELL).within(memory)[:] = packed_cells(CONFIG, cells)
    return memory


def beat_of(memory, address):
    return int.from_bytes(memory[address & ~7 :][:8].tobytes(), "little")


def burst(kind, address, beats, size, form):
    return kind << 72 | beats - 1 << 64 | size << 44 | form << 40 | address


def read(address, beats=1, size=3, form=INCR):
    return [burst(1, address, beats, size, form)]


def write(address, *beats, size=3, form=INCR, length=None):
    """Each beat is its strobes and its data."""
    words = [(4 if n == len(beats) else 3) << 72 | strobes << 64 | data for n, (strobes, data) in enumerate(beats, 1)]
    return [burst(2, address, length or len(beats), size, form), *words]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layout")
    registers = {item.name: item.allowed[0] if item.allowed else 0 for item in DECLARED.registers}
    registers |= {"p2": -20 << CONFIG.param_frac, "width": 8, "height": 4}
    flags = {"flags": np.zeros((1, 1, 1), np.int64)}
    jobs = [Job(registers, flags, {"frame": FRAMES[0], "cell": WORDS}), Job(registers, flags, {"frame": FRAMES[1]})]
    write_case(case := folder / "stitcher" / "missed", answer(STITCHER, CONFIG, Case("missed", "a script", jobs)))

    def run(*bursts, simulator="icarus", edit=("", ""), **memories):
        script = [word for each in bursts for word in each]
        (folder / "script.hex").write_text("".join(f"{word:x}\n" for word in script + [0] * (256 - len(script))))
        (folder / "ports.toml").write_text(tomli_w.dumps(PORTS | {"memories": MEMORIES | memories}))
        chosen, defines = need(simulator), [("SCRIPT", f'"{folder / "script.hex"}"')]
        text = (CORES / "scripted_master.sv").read_text()
        assert edit[0] in text
        (folder / "core.sv").write_text(text.replace(*edit))
        rtl = Rtl([folder / "core.sv"], port_file=folder / "ports.toml", defines=defines)
        design = load_design(STITCHER, CONFIG, chosen, rtl)
        (outcome,) = simulate(design, chosen, [case], Options(plain=True, timeout=500))
        return outcome

    return run


def beats_read(outcome):
    """In the pass at full rate, which the last pass must repeat."""
    assert outcome.passed, outcome.report
    first, *_, last = (re.findall(r"^READ (\w+)", each, re.MULTILINE) for each in outcome.log.split("RUN ")[1:])
    assert first == last
    return [int(word, 16) for word in first]


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.exhaustive)])
def test_every_kind_of_burst_reads_the_chips_layout(run, simulator):
    line = CELLS + 2 * 112
    bursts = [
        *((read(base + 72, 2), [base + 72, base + 80]) for base in PLANES),
        (read(CELLS, 8), range(CELLS, 0x5000, 8)),  # up to the boundary
        (read(line + 5, 12), range(line, line + 96, 8)),
        (read(0x1002, 5, size=1), [0x1002, 0x1004, 0x1006, 0x1008, 0x100A]),
        (read(CELLS + 16, 4, form=WRAP), [CELLS + 16, CELLS + 24, CELLS, CELLS + 8]),
        (read(0x1008, 3, form=FIXED), [0x1008] * 3),
    ]
    outcome = run(*(each for each, _ in bursts), simulator=simulator)
    wanted = [beat_of(chip_memory(frame), at) for frame in FRAMES for _, addresses in bursts for at in addresses]
    # The bytes before an unaligned start, and those beside a narrow beat, are wrong.
    asked = {14: 0xE0, 26: 0x0C, 27: 0x30, 28: 0xC0, 29: 0x03, 30: 0x0C}
    for number, lanes in asked.items():
        for at in (number, number + len(wanted) // 2):
            wanted[at] ^= sum(0xFF << 8 * lane for lane in range(8) if not lanes >> lane & 1)
    assert beats_read(outcome) == wanted
    assert [job.reads for job in outcome.jobs] == [{"frame": 14, "cell": 24}] * 2


@pytest.mark.parametrize("size", [3, 4])
def test_one_base_packs_a_pixels_fields_in_a_word_of_any_size(run, size):
    outcome = run(read(0x1000 + 32, size), frame={"base": 0x1000, "stride": 32, "word_bytes": size})
    lines = np.pad(FRAMES[:, 0, 1], ((0, 0), (0, 0), (0, size - 3))).astype(np.uint8)
    assert beats_read(outcome) == np.frombuffer(lines.tobytes(), "<u8").tolist()


def test_the_rest_of_a_stride_is_noise(run):
    outcome = run(read(0x1010))
    assert outcome.passed
    assert all(int(word, 16) for word in re.findall(r"^READ (\w+)", outcome.log, re.MULTILINE))


def test_a_write_changes_only_its_strobed_bytes(run):
    at, memory = CELLS + 112 + 32, chip_memory(FRAMES[0])
    low, high = beat_of(memory, at), beat_of(memory, at + 8)
    spoil = write(at + 4, (0x50, 2**64 - 1), (0x02, 0), size=2)
    outcome = run(spoil, read(at, 2), write(at, (0xFF, low), (0xFF, high)))
    assert beats_read(outcome) == [low | 0x00FF00FF << 32, high & ~0xFF00] * 2
    assert [job.writes for job in outcome.jobs] == [{"frame": 0, "cell": 4}] * 2


@pytest.mark.parametrize(
    ("script", "report"),
    [
        (read(CELLS, 9), "`m_axi`: the read of 9 beats at 00004fc0 crosses 4 kB"),
        (write(0x4FFE, (0, 0), (0, 0), size=1), "`m_axi`: the write of 2 beats at 00004ffe crosses 4 kB"),
        (read(CELLS, size=4), "the read at 00004fc0 has beats of 16 bytes, on a bus of 8"),
        (read(CELLS, 3, form=WRAP), "the read of 3 beats at 00004fc0 cannot have burst type 2"),
        (read(CELLS, form=3), "cannot have burst type 3"),
        (read(0x1000 + 4 * 24), "`m_axi` reads at 0x1060, which is in no memory"),
        (read(1 << 32 | 0x1000), "`m_axi` reads at 0x100001000, which is in no memory"),
        (write(CELLS - 8, (1, 0)), "`m_axi` writes at 0x4fb8, which is in no memory"),
        (write(0x3018, (4, 0)), "memory `frame` is read-only, but got a write at x 1, y 1"),
        (write(CELLS + 96, (1, 0)), "memory `cell` is 6 wide, but got a write at x 6, y 0"),
        (write(CELLS + 24, (0x80, 1 << 63)), "memory `cell` got a word at x 1, y 0 whose padding is not zero"),
        (write(CELLS, (0, 0), length=2), "wlast is 1 on beat 1 of 2"),
        (write(CELLS + 2, (0x1C, 0), size=1), "wstrb is 00011100, beyond the beat of 2 bytes at 00004fc2"),
        (write(CELLS + 2, (0x0E, 0), size=1), "wstrb is 00001110, beyond the beat"),
        (write(CELLS + 112 + 80, (1, int(WORDS[0, 1, 5, 0]) & 0xFF ^ 1)), "`mem_cell_final` beat 11 (x 5, y 1)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_burst_is_named(run, script, report):
    outcome = run(script)
    assert not outcome.passed
    assert report in outcome.report, outcome.report


@pytest.mark.parametrize(
    ("old", "new", "report"),
    [
        ("if (M_ARREADY) M_ARVALID", "M_ARVALID", "arvalid fell before arready.*with stalls"),
        ("M_WVALID && M_WREADY", "M_WVALID", "(wvalid fell|write data channel changed).*with stalls"),
        ("M_WVALID = running", "M_WVALID = !M_AWVALID && running", "time-out.*must not wait for awready"),
        ("M_WVALID = running", "M_WVALID = M_WREADY && running", "time-out.*must not wait|wvalid follows an input"),
        ("M_WVALID = running", "M_WVALID = rst || running", "`m_axi`: wvalid is 1 in reset"),
        ("3'(at)}", "3'bx}", "`m_axi`: the read address channel has X or Z"),
        ("!waiting && kind == STOP", "kind == STOP", "memory `cell` got a write at x 0, y 0 after the frame's last"),
        ("!waiting && kind == STOP", "kind == WRITE && 0", "time-out in frame 0: nothing has moved"),
    ],
)
def test_a_broken_handshake_is_named(run, old, new, report):
    same = write(CELLS, *((0xFF, beat_of(chip_memory(FRAMES[0]), CELLS + at)) for at in (0, 8)))
    outcome = run(read(CELLS), read(0x1000), same, edit=(old, new))
    assert not outcome.passed
    assert re.search(report, outcome.report, re.DOTALL), outcome.report


def test_a_burst_that_is_left_unfinished_is_named(run):
    outcome = run(write(CELLS, length=1), edit=("!waiting && kind == STOP", "kind == STOP"))
    assert not outcome.passed
    assert "`m_axi` is left with a burst unfinished" in outcome.report, outcome.report


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ({"base": CELLS, "stride": 88}, "memory `cell` is 6x3 words, so its stride must be 96 or more"),
        ({"base": 0x1000 - 200, "stride": 96}, "memory `cell` is 6x3 words, but its base leaves room for 2 lines"),
    ],
)
def test_a_case_that_does_not_fit_the_layout_is_refused(run, cell, message):
    with pytest.raises(InputError, match=f"in case missed, {message}"):
        run(cell=cell)
