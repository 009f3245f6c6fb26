"""VHDL as people write it: its standards, generics, ports and architectures."""

import re
from pathlib import Path

import pytest

from rtl_tb.design.vhdl.core import IntegerPort
from rtl_tb.design.vhdl.text import with_generics
from tests.rtl_tb.rigs import copy_case, need

IEEE = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"
# Valid in every standard. It is a decimator for shift 0, and the comments are places for edits.
COPY = f"""{IEEE}entity copy is
  --generics
  port (
    clk, v, l, u, r : in std_logic; --ports
    d : in unsigned(9 downto 0); q : out unsigned(9 downto 0);
    ready, valid, last, user : out std_logic);
end;
architecture plain of copy is
  --declarations
begin
  q <= d;
  ready <= r; valid <= v; last <= l; user <= u;
end;
"""
PORTS = """reset = false
registers = { width = false, height = false, shift = false }
streams.pixels = { data = "d", valid = "v", ready = "ready", last = "l", user = "u" }
streams.means = { data = "q", valid = "valid", ready = "r", last = "last", user = "user" }
"""
STAGE = f"{IEEE}entity stage is port (a : in unsigned(9 downto 0); b : out unsigned(9 downto 0)); end;\n"
GOOD, BAD = (f"architecture {n} of stage is begin b <= {v}; end;\n" for n, v in (("good", "a"), ("bad", "not a")))
COMPONENT = "component stage is port (a : in unsigned(9 downto 0); b : out unsigned(9 downto 0)); end component;"


@pytest.fixture
def cosim(refmodel, tmp_path):
    need("ghdl")
    copy_case(tmp_path / "set")

    def run(*edits, words=("copy.vhd",), ports="", **files):
        text = COPY
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        for name, content in {"copy": text, **files}.items():
            Path(f"{name}.vhd").write_text(content)
        Path("ports.toml").write_text(PORTS + ports)
        return refmodel("cosim", "decimator", "--vectors", "set", "--steady", "--ports", "ports.toml", "--rtl", *words)

    return run


def test_names_that_later_languages_reserve_and_ports_of_no_bits(cosim):
    status, said = cosim(
        ("copy", "design"),
        ("--ports", "edge : out bit; wire : in bit; id, di : in bit_vector(-1 downto 0); tap : out string(1 to 2);"),
        ("--declarations", "constant default : natural := work.refmodel_pkg.PIXEL_BITS;"),
        ("q <= d", "q <= d + default - 10"),
        ports="tie = { wire = 1, id = 0 }",
    )
    assert status == 0 and "output tap of design" in said, said


def test_a_table_is_read_from_the_current_folder_or_named(cosim):
    load = """impure function load return natural is
        file f : std.textio.text open read_mode is "zero.txt"; variable s : std.textio.line; variable k : natural;
      begin std.textio.readline(f, s); std.textio.read(s, k); return k; end; constant ZERO : natural := load;"""
    edits = ("--declarations", load), ("q <= d", "q <= d + ZERO")
    status, said = cosim(*edits)
    assert status == 2 and 'cannot open file "zero.txt"' in said, said
    Path("zero.txt").write_text("0\n")
    assert cosim(*edits)[0] == 0


def test_generics_of_every_type(cosim):
    generics = """generic (A, B : boolean := false; -- a comment; with a (
        L1, L2 : std_logic := '0'; W : unsigned(3 downto 0) := (others => '0'); H : bit_vector(3 downto 0);
        S : string := ";)"; X : real := 0.0; N : integer := 0; E : severity_level := note);"""
    wanted = (
        "A and not B and L1 = '1' and L2 = '0' and W = 5 and H = \"1010\" and S = \"a\" and X = 1.5 and N = -2"
        " and E = error"
    )
    given = ["A=True", "l1=1", "W=0101", 'H=x"A"', "S=a", "X=1.5", "N=-2", "E=error"]
    edits = ("--generics", generics), ("q <= d", f"q <= d when {wanted} else not d")
    assert cosim(*edits, words=["copy.vhd", *(f"-P{each}" for each in given)])[0] == 0
    assert cosim(*edits, words=["copy.vhd", *(f"-P{each}" for each in (*given, "B=1"))])[0] == 1


def test_a_generic_keeps_every_line_in_its_place():
    text = "entity e is generic (\n a, -- one\n b : bit -- two\n := '0' -- three\n);\nend;"
    assert with_generics(text, "e", {"B": "1"}).split("\n")[4:] == [");", "end;"]


@pytest.mark.parametrize(
    ("kind", "value", "status"),
    [
        ("natural range 0 to 1023", "d", 0),
        ("integer", "d", 0),
        ("natural", "d + 1024", 1),
        ("integer range 0 to 511", "d", 2),
    ],
)
def test_integer_and_boolean_ports(cosim, kind, value, status):
    edits = (
        ("unsigned(9 downto 0)", kind),
        ("q <= d", f"q <= {value}"),
        ("l, u, r :", "u, r :"),
        ("last <= l", "last <= '1' when l else '0'"),
    )
    got, said = cosim(*edits, ("--ports", "l : in boolean;"))
    assert got == status, said


def test_an_integer_port_keeps_its_sign_and_its_range():
    port = IntegerPort(-5, 100, 8, signed=True)
    assert [port.from_wires(wires)[-9:] for wires in ("11111110", "10000000", "XXXXXXXX")] == [
        "111111110",
        "111111011",
        "000000000",
    ]
    assert [port.to_wires(f"{value % 2**32:032b}") for value in (-2, 128)] == ["11111110", "X" * 8]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [(("q <= d;", "q <= d"), r"copy\.vhd:1[23]:\d+"), (("q <= d", "q <= e"), r'copy\.vhd:12:\d+:.* "e"')],
)
def test_a_mistake_keeps_its_file_and_line(cosim, edit, cause):
    status, said = cosim(edit)
    assert status == 2 and re.search(cause, said), said


def test_an_unbound_component_is_named(cosim):
    status, said = cosim(("--declarations", COMPONENT), ("q <= d", "one : stage port map (d, q)"))
    assert status == 1 and 'component "stage" is not bound' in said, said


@pytest.mark.parametrize(
    ("top", "status", "runs"), [("copy", 1, "wrong"), ("copy(plain)", 0, "plain"), ("sound", 0, "plain")]
)
def test_the_last_architecture_of_the_top_runs_unless_another_is_named(cosim, top, status, runs):
    wrong = COPY[COPY.index("architecture") :].replace("plain", "wrong").replace("q <= d", "q <= not d")
    more = wrong + "configuration sound of copy is for plain end for; end;"
    got, said = cosim(words=["copy.vhd", "more.vhd", "--top", top], more=more)
    assert got == status and f"architectures plain, wrong; {runs} runs" in said, said


@pytest.mark.parametrize(
    ("order", "instance", "status", "words"),
    [
        ("stage good bad copy", "stage", 1, "bad runs"),
        ("stage bad good copy", "entity work.stage", 0, "good runs"),
        ("copy good bad stage", "entity work.stage(good)", 0, "good runs"),
        ("good bad stage copy", "stage", 2, "stage has the architectures good, bad, and"),
        ("stage good twin copy", "stage", 2, "architecture good of stage is defined twice"),
    ],
)
def test_an_inner_entity_gets_the_architecture_that_was_analysed_last(cosim, order, instance, status, words):
    edits = ("--declarations", COMPONENT * (instance == "stage")), ("q <= d", f"one : {instance} port map (d, q)")
    files = {"stage": STAGE, "good": GOOD, "bad": BAD, "twin": BAD.replace("bad", "good")}
    got, said = cosim(*edits, words=[f"{name}.vhd" for name in order.split()], **files)
    assert got == status and words in said, said
