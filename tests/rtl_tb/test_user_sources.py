"""How a user's files are read and gathered."""

from pathlib import Path

import pytest

from refmodel.config.files import load_config
from refmodel.errors import InputError
from refmodel.golden.catalog import block_named
from refmodel.golden.files.stored import write_case
from refmodel.golden.suite import random_case
from rtl_tb.design.loading import Rtl, load_design
from rtl_tb.design.project import Project
from rtl_tb.design.reading.syntax import renamed
from tests.golden.samples import flat_lowpass
from tests.rtl_tb.rigs import edited_core, need

QUICK = "--sim", "icarus", "--bench", "plain", "--steady"


@pytest.fixture
def lowpass(refmodel, tmp_path):
    need("icarus")
    write_case(tmp_path / "flat", flat_lowpass())
    return lambda *words: refmodel("cosim", "lowpass", "--vectors", "flat", *QUICK, "--rtl", *words)


@pytest.fixture
def gme(refmodel, tmp_path):
    need("icarus")
    write_case(tmp_path / "case", random_case(block_named("gme"), load_config(), 0, 0))
    return lambda *files: refmodel("cosim", "gme", "--vectors", "case", *QUICK, "--rtl", *files)


def kept(folder, *names):
    """Only these files of a folder."""
    for file in folder.iterdir():
        if file.stem not in names:
            file.unlink()
    return [folder / f"{name}.sv" for name in names]


def test_modules_and_packages_are_found_beside_the_core_however_they_are_used(tmp_path):
    texts = {
        "top": """`define PART(kind) kind made ();
            module top (input x); a #(1) u (); own v (); // c w ();
            initial $info("c x (");
            `PART(d)
            `ifdef VERILATOR e fast (); `else f slow (); `endif
            `ifdef NEVER c never (); `endif
            wire [p::N:0] bus;
            endmodule module own; endmodule""",
        "a": "module a; b\n  u [1:0] (); endmodule",
        "p": "package p; localparam N = 1; endpackage",
        **{name: f"module {name}; endmodule" for name in ("b", "c", "d", "e", "f", "own")},
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.sv").write_text(text)
    project = Project([tmp_path / "top.sv"], [], {})
    assert [file.stem for file in project.files[:2]] == ["p", "top"]
    assert {file.stem for file in project.files[2:]} == {"a", "b", "d", "e", "f"}
    assert project.top(None, "lowpass") == "top"


def test_renaming_touches_modules_and_packages_alone():
    text = "module {0}; /* é a */ wire a = {1}::p; {0} #(1) a (.a(a)); endmodule"
    assert renamed(text.format("a", "p"), {"a": "first", "p": "second"}) == text.format("first", "second")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_source_or_an_included_file_may_have_a_byte_order_mark(lowpass, tmp_path, encoding):
    top = edited_core(tmp_path / "mine", "lowpass", ("lowpass.sv", "module lowpass", '`include "a.vh"\nmodule lowpass'))
    top.with_name("a.vh").write_text("`define UNUSED 1\n", encoding="utf-8-sig")
    for file in (top, top.with_name("raster_scan.sv")):
        file.write_text(file.read_text(), encoding=encoding)
    status, text = lowpass(top)
    assert status == 0, text


@pytest.mark.parametrize("value", ["4'd2", "1 + 1", "'h2"])
def test_a_package_for_other_widths_is_refused_however_it_spells_them(lowpass, refmodel, value):
    refmodel("hdl", "-o", "out")
    package = Path("out/refmodel_pkg.sv")
    package.write_text(package.read_text().replace(" LEVEL_FRAC = 4;", f" LEVEL_FRAC = {value};"))
    status, text = lowpass(package, "out/lowpass.sv")
    assert (status, "LEVEL_FRAC = 2, but the vectors need 4" in text) == (2, True), text


def test_a_users_package_is_the_one_that_their_modules_get(lowpass, refmodel, tmp_path):
    refmodel("hdl", "-o", "out")
    package = Path("out/refmodel_pkg.sv").rename("refmodel_pkg.sv")
    package.write_text(package.read_text().replace("endpackage", "localparam int MINE = 1;\nendpackage"))
    top = edited_core(
        tmp_path / "mine", "lowpass", ("lowpass.sv", "endmodule", "wire a = refmodel_pkg::MINE; endmodule")
    )
    kept(top.parent, "lowpass")
    status, text = lowpass(top, package)
    assert (status, "gets the shipped ones" in text) == (0, True), text


def test_an_export_with_a_prefix_runs_as_it_is(lowpass, refmodel):
    assert refmodel("hdl", "-o", "out", "--prefix", "acme")[0] == 0
    assert lowpass("out/acme_lowpass.sv", "--top", "acme_lowpass")[0] == 0
    assert lowpass(*sorted(Path("out").glob("*.sv")), "--top", "acme_lowpass")[0] == 0
    assert refmodel("hdl", "-o", "out", "--prefix", "acme", "--set", "level_frac=2")[0] == 0
    assert lowpass("out/acme_lowpass.sv")[0] == 2


@pytest.mark.parametrize("bench", ["cocotb", "plain"])
def test_a_users_module_may_share_a_name_with_one_of_the_benchs(lowpass, tmp_path, bench):
    names = "lowpass_tb", "lowpass_harness", "refmodel_throttle", "refmodel_log"
    Path("others.sv").write_text("".join(f"module {name}; initial $finish; endmodule\n" for name in names))
    status, text = lowpass(edited_core(tmp_path / "mine", "lowpass"), "others.sv", "--bench", bench)
    assert status == 0, text


def test_a_module_that_the_users_own_use_does_not_replace_the_shipped_one(gme, tmp_path):
    """Their divider has the shipped one's ports. Every instance of it announces itself."""
    top = edited_core(tmp_path / "mine", "gme", ("divider.sv", "endmodule", 'initial $display("mine: %m");\nendmodule'))
    kept(top.parent, "gme", "solver", "solver_eliminator", "divider")
    status, text = gme(top)
    assert (status, "the shipped modules keep their own divider" in text) == (0, True), text
    (instance,) = (line for line in Path("build/cosim/gme.log").read_text().splitlines() if "mine: " in line)
    assert "solve" in instance


def test_a_solver_alone_is_tried_inside_the_shipped_gme(gme, tmp_path):
    top = edited_core(tmp_path / "mine", "solver")
    kept(top.parent, "solver")
    assert gme(top)[0] == 0
    top.write_text(top.read_text().replace("endmodule", 'initial $error("my solver is here");\nendmodule'))
    status, text = gme(top)
    assert (status, "my solver is here" in text) == (1, True), text


def test_a_helper_that_is_named_for_no_other_purpose_replaces_the_shipped_one(tmp_path):
    top = edited_core(tmp_path / "mine", "gme")
    files = kept(top.parent, "gme", "divider")
    design = load_design(block_named("gme"), load_config(), need("icarus"), Rtl(files, "gme"))
    assert [file for file in design.sources.files if "divider" in file.name] == files[1:]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent\.sv"):
        Project([tmp_path / "absent.sv"], [], {})
