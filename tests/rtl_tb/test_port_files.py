"""Port files as people write them, and ports that do not fit."""

import tomllib

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from refmodel.errors import InputError
from refmodel.golden.catalog import block_named
from rtl_tb.bench.runner import Options, simulate
from rtl_tb.design.loading import Rtl, load_design
from rtl_tb.design.wiring.check import implied_ports, require_ports
from rtl_tb.design.wiring.portfile import parse_wiring, read_wiring
from rtl_tb.simulators.base import Port
from tests.rtl_tb.rigs import CORES, NARROW_CELLS, ROOT, TEN_BITS, copy_case, need

BLENDER, SAMPLE = block_named("blender"), (ROOT / "docs/tutorial/mixer.toml").read_text()
BARE = """
clock = "ck"
reset = false
[registers]
width = false
height = false
shift = "shift"
[streams.pixels]
data = "d"
valid = false
ready = false
last = false
user = false
[streams.means]
fields = { pixel = "q" }
latency = %d
last = false
user = false
"""


def wiring_of(text):
    return parse_wiring(tomllib.loads(text), BLENDER, NARROW_CELLS)


def test_the_sample_is_read_as_written():
    wiring = wiring_of(SAMPLE)
    pins = {link.signal: link.pin for link in wiring.links}
    assert pins["!rst"] == "aresetn"
    assert pins["s_axis_pixels_tdata[36:36]"] == "in_moving"
    assert pins["s_axis_pixels_tdata[78:73]"] == "in_cell[41:36]"
    assert wiring.absent == {("pixels", "ready"), ("cells", "ready")}
    assert (wiring.top, wiring.ties, wiring.hold_registers) == ("mixer", {"enable": 1}, False)


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([str.lower, str.upper, str.title]),
    st.sampled_from(["=", " = ", "\t=\t"]),
    st.sampled_from(["", "  ", "  # café"]),
)
def test_the_way_it_is_saved_changes_nothing(tmp_path_factory, encoding, line_end, spell, equals, ending):
    lines = []
    for line in SAMPLE.splitlines():
        key, found, value = line.partition(" = ")
        value = spell(value) if value in ("false", '"low"', '"blender"') else value
        lines.append(f"{key if key == 'enable' else spell(key)}{equals if found else ''}{value}{ending}")
    (file := tmp_path_factory.mktemp("ports") / "ports.toml").write_bytes(line_end.join(lines).encode(encoding))
    assert read_wiring(file, BLENDER, NARROW_CELLS) == parse_wiring(
        tomllib.loads(SAMPLE), BLENDER, NARROW_CELLS, str(file)
    )


def _places(table):
    for key, value in table.items():
        yield table, key
        yield from _places(value) if isinstance(value, dict) else ()


@given(st.integers(0, 1000), st.recursive(st.booleans() | st.integers(-9, 9) | st.text() | st.floats(), st.lists))
def test_any_value_anywhere_is_read_or_refused_in_words(tmp_path_factory, place, value):
    document = tomllib.loads(SAMPLE)
    table, key = (places := list(_places(document)))[place % len(places)]
    table[key] = value
    (file := tmp_path_factory.mktemp("ports") / "ports.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    try:
        wiring = read_wiring(file, BLENDER, NARROW_CELLS)
    except InputError as error:
        assert str(file) in str(error)
    else:
        assert all(link.port.replace("$", "_").isidentifier() for link in wiring.links)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("reset_active", "reset_activ", "unknown key 'reset_activ'; the nearest is 'reset_active'"),
        ("[streams.cells]", "[streams.cell]", "the nearest is 'cells'"),
        ("flagged =", "flaged =", "the nearest is 'flagged'"),
        ('flagged = "in_moving"', "", "streams.pixels.fields lacks flagged"),
        ('"blender"', '"gate"', "it is for the gate, not the blender"),
        ('"low"', '"lo"', "the nearest is 'low'"),
        ('clock = "aclk"', 'clock = "aclk"\nCLOCK = "aclk"', "clock is given twice"),
        ('"aclk"', '"aclk), .x(y"', "is not a port"),
        ('"aclk"', "false", "clock cannot be left out"),
        ("[11:0]", "[0:11]", "is not a port"),
        ('valid = "out_valid"', "valid = false", "needs a latency"),
        ('valid = "out_valid"', 'valid = "out_valid"\nlatency = 3', "latency is for an output with no valid"),
        ('valid = "in_valid"', 'data = "in_data"', "has both data and fields"),
        ("enable = 1", "enable = -1", "tie.enable"),
    ],
)
def test_a_mistake_in_the_file_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        wiring_of(SAMPLE.replace(old, new, 1))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"in_sof": None, "in_SOF": Port("input", 1)},
            "no port `in_sof` for streams.pixels.user; the nearest is `in_SOF`",
        ),
        ({"in_u": Port("input", 10)}, r"`in_u` has 10 bits, but field `pixel_u` \(fxp-u12/4\) of `pixels` needs 12"),
        ({"max_count": Port("input", 8)}, "`max_count` has 8 bits, but register `count_limit` needs 6"),
        ({"in_cell": Port("input", 84)}, r"`in_cell` has 84 bits, so .*provisional cannot be `in_cell\[84:84\]`"),
        ({"out_valid": Port("input", 1)}, "`out_valid` is an input, but streams.cells.valid needs an output"),
        ({"scan": Port("input", 1)}, "nothing drives input `scan`"),
        ({"in_tkeep": Port("input", 2)}, "if it is a stream's tkeep, name it as that stream's `keep`"),
        ({"enable": None}, r"no port `enable` for \[tie\]"),
    ],
)
def test_a_port_that_does_not_fit_is_named(changes, message):
    wiring = wiring_of(SAMPLE)
    ports = implied_ports(wiring)
    require_ports(wiring, "mixer", ports | {"spare": Port("output", 3)})
    with pytest.raises(InputError, match=message):
        require_ports(wiring, "mixer", {name: port for name, port in (ports | changes).items() if port})


def test_a_data_port_of_twice_the_width_is_told_of_lanes():
    wiring = wiring_of("")
    ports, name = implied_ports(wiring), "s_axis_pixels_tdata"
    with pytest.raises(InputError, match="if it carries 2 beats at once, see `lanes`"):
        require_ports(wiring, "mixer", ports | {name: Port("input", 2 * ports[name].bits)})


def test_two_fields_cannot_share_an_input_bit():
    wiring = wiring_of(SAMPLE.replace("[23:12]", "[22:11]"))
    with pytest.raises(InputError, match=r"driven by both .*sprite_y and .*sprite_u"):
        require_ports(wiring, "mixer", implied_ports(wiring))


def test_a_prefix_renames_a_whole_stream():
    pins = {link.signal: link.pin for link in wiring_of('[streams.cells]\nprefix = "m_"\nlast = "eol"').links}
    assert [pins[f"m_axis_cells_t{key}"] for key in ("data", "ready", "last")] == ["m_tdata", "m_tready", "eol"]


@pytest.mark.parametrize(
    ("delay", "latency", "offset", "plain", "passes"),
    [
        (3, 3, 0, False, True),
        (0, 0, 0, False, True),
        (0, 0, 0, True, True),
        (3, 2, 0, True, False),
        (3, 3, 1, True, False),
    ],
)
def test_a_bare_pipeline_is_met_at_its_latency(tmp_path, delay, latency, offset, plain, passes):
    (tmp_path / "bare_copy.vh").write_text("`define OFFSET `ADDED\n")
    (port_file := tmp_path / "ports.toml").write_text(BARE % latency)
    rtl = Rtl([CORES / "bare_copy.v"], None, port_file, [tmp_path], [("ADDED", str(offset))], [("DELAY", str(delay))])
    simulator = need("icarus", "verilator")
    design = load_design(block_named("decimator"), TEN_BITS, simulator, rtl)
    (outcome,) = simulate(design, simulator, [copy_case(tmp_path)], Options(plain=plain))
    assert outcome.passed == passes, outcome.report
