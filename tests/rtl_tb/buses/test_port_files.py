"""A wrong description of a bus gets one message, which names its key."""

import copy
import tomllib

import pytest

from refmodel.config.files import load_config
from refmodel.errors import InputError
from refmodel.golden.catalog import block_named
from rtl_tb.bench.sources import bench_texts
from rtl_tb.design.loading import Design
from rtl_tb.design.wiring.check import implied_ports
from rtl_tb.design.wiring.portfile import parse_wiring
from rtl_tb.simulators.base import Sources

STITCHER, CONFIG = block_named("stitcher"), load_config()
SAMPLE = """
[registers]
width = 0x10
height = { address = 0x10, lsb = 16 }

[axi_lite]
address_bits = 6
read_back = true
prefix = "s_"
writes = [{ address = 0x10, value = 0x8000 }]

[memories.frame]
base = [0x1000, 0x2000, 0x3000]
stride = 64

[memories.cell]
base = 0x4000
stride = 256
word_bytes = 16
bus = "cells"

[axi.cells]
data_bits = 64
id_bits = 0
upper_case = true
write_channels = true
arlen = false
"""


def parsed(text, block=STITCHER):
    return parse_wiring(tomllib.loads(text), block, CONFIG)


def test_each_bus_has_the_ports_that_the_file_implies():
    ports = {name: (port.direction, port.bits) for name, port in implied_ports(parsed(SAMPLE)).items()}
    wanted = {"s_awaddr": ("input", 6), "cells_WSTRB": ("output", 8), "m_axi_rdata": ("input", 128)}
    assert wanted.items() <= ports.items()
    assert {"cfg_shift", "m_axi_arid", "m_axi_arlen"} <= ports.keys()
    assert not {"cfg_width", "cells_ARID", "cells_ARLEN", "m_axi_awvalid", "m_axis_cell_request_tdata"} & ports.keys()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("width = 0x10", "width = 0x12", "registers.width = 0x12 must be a multiple of 4"),
        ("width = 0x10", "width = 0x40", "registers.width = 0x40 does not fit in 6 bits: raise axi_lite.address_bits"),
        ("width = 0x10", 'width = "0x10"', "registers.width = '0x10' is not a port"),
        ("lsb = 16", "lsb = 12", "registers.width has bits 12:0 at 0x10, and registers.height starts at bit 12"),
        ("lsb = 16", 'lsb = "16"', "must be a whole number from 0 to 19, with no quotes"),
        ("lsb = 16", "lsb = 20", "registers.height.lsb = 20 must be a whole number from 0 to 19"),
        ("address = 0x10, lsb", "lsb", "registers.height lacks its address"),
        ("width = 0x10\nheight = { address = 0x10, lsb = 16 }", "", "[axi_lite] has no register"),
        ("[registers]", "hold_registers = false\n[registers]", "hold_registers cannot be false"),
        ("0x8000", "0x1", "value = 0x1, which would change `width`, `height` at 0x10"),
        (", value = 0x8000", "", "axi_lite.writes must be a list such as"),
        ("read_back = true", "awready = false", "axi_lite.awready cannot be left out"),
        ("read_back = true", "read_back = true\narvalid = false", "axi_lite.arvalid cannot be left out"),
        ("read_back", "readback", "the nearest is 'read_back'"),
        ("memories.cell", "memories.cells", "the nearest is 'cell'"),
        ("stride = 64", "", "memories.frame lacks its stride"),
        ("stride = 64", "stride = 0", "memories.frame.stride cannot be 0"),
        ("stride = 64", "stride = 72", "stride = 0x48 must be a multiple of 16, the bytes in a beat of `m_axi`"),
        (", 0x3000]", "]", "memories.frame.base must be one address, or a list with one for each of y, u, v"),
        ("0x3000]", "0x2000]", "memories.frame.base = 0x2000 leaves no room for a line before a base of `frame`"),
        ("0x4000", "0x1_0000_0000", "leaves no room for a line before the end of the addresses"),
        ("word_bytes = 16", "word_bytes = 8", "memories.cell.word_bytes = 8 must be a whole number from 13"),
        ('bus = "cells"', "", 'no memory is on [axi.cells]: put bus = "cells"'),
        ("[axi.cells]", "[axi]", "axi must hold a table for each bus"),
        ("data_bits = 64", "data_bits = 48", "axi.cells.data_bits = 48 must be one of 32, 64,"),
        ("write_channels = true", "write_channels = false", "a writable memory is on this bus"),
        ("arlen = false", "araddr = false", "axi.cells.araddr cannot be left out"),
        ("[axi.cells]", "[streams.cell_request]\n[axi.cells]", "both [memories.cell] and [streams.cell_request]"),
    ],
)
def test_a_mistake_is_named(old, new, message):
    assert old in SAMPLE
    with pytest.raises(InputError) as refusal:
        parsed(SAMPLE.replace(old, new))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("block_name", "message"),
    [("gme", "a list of 2 addresses, one for each plane"), ("gate", "this block has no memory")],
)
def test_a_memory_must_be_the_blocks(block_name, message):
    with pytest.raises(InputError, match=message):
        parsed("[memories.frame]\nbase = 0\nstride = 64", block_named(block_name))


def _places(table):
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        yield table, key
        if isinstance(value, dict | list):
            yield from _places(value)


@pytest.mark.parametrize("value", [True, False, -1, 0, 2**63 - 1, 64.0, "", "é\n", [], [[]], {}, {"a": {}}], ids=repr)
def test_any_value_anywhere_gives_a_bench_or_is_refused_in_words(value):
    sample = tomllib.loads(SAMPLE)
    for number, _ in enumerate(_places(sample)):
        table, key = list(_places(document := copy.deepcopy(sample)))[number]
        table[key] = value
        try:
            wiring = parse_wiring(document, STITCHER, CONFIG)
        except InputError as error:
            assert "\n" not in str(error)
        else:
            assert bench_texts(Design(STITCHER, CONFIG, Sources((), "top"), wiring, implied_ports(wiring)))
