import pytest
from hypothesis import given
from hypothesis import strategies as st

from refmodel.cli.block_options import cores_named
from rtl_tb.design.cores import core_files
from rtl_tb.mutation.faults import RULES, by_kind, faults_in
from rtl_tb.mutation.reasons import shipped_reasons
from rtl_tb.simulators.base import Sources


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    file = tmp_path_factory.mktemp("rules") / "core.v"

    def of(body):
        file.write_text(f"module core #(parameter N = 4) (input [N-1:0] a);\n{body}\nendmodule\n")
        return faults_in(Sources((file,), "core"))

    return of


@pytest.mark.parametrize(
    ("kind", "body", "faulty"),
    [
        ("comparison", "always @(posedge c) q <= a <= b;", ["always @(posedge c) q <= a < b;"]),
        (
            "comparison",
            "always @* case (s) A, B: if (a == b) q <= 1; endcase",
            ["always @* case (s) A, B: if (a != b) q <= 1; endcase"],
        ),
        ("sign", "assign q = a - b >>> n;", ["assign q = a - b >> n;", "assign q = a + b >>> n;"]),
        (
            "sign",
            "wire signed [3:0] b = c * d, e = b * d;\nwire signed f = d;",
            ["wire unsigned [3:0] b = c * d, e = b * d;"],
        ),
        ("sign", "wire signed b;\nalways @(posedge c) q <= b;", []),
        ("rounding", "assign q = (a + h) >> n;", ["assign q = (a ) >> n;", "assign q = (a - 1 + h) >> n;"]),
        ("rounding", "wire up = p::rounding_carry(a, n);", ["wire up = 1'b0;"]),
        ("shift", "assign q = a << n;", ["assign q = a << 1 + n;", "assign q = a << -1 + n;"]),
        ("constant", "assign q = {8'hfe, a[2]};", ["assign q = {8'hff, a[2]};", "assign q = {8'hfe, a[3]};"]),
        ("constant", "assign q = p::TOP;", ["assign q = (p::TOP + 1);"]),
        ("saturation", "assign q = a > top ? top : a[3:0];", ["assign q = 1'b0 ? top : a[3:0];"]),
        ("saturation", "assign q = fits ? a : {N{b}};", ["assign q = 1'b1 ? a : {N{b}};"]),
        ("saturation", "always @* if (q > 255) q = 255;", ["always @* if (1'b0) q = 255;"]),
        ("reset", "always @* if (!rst_n) q <= 0; else q <= a;", ["always @* if (!rst_n) /* q */; else q <= a;"]),
        ("reset", "always @* if (rst) begin\n{p, q} <= '0;\nend else r <= a;", ["{q} <= '0;", "{p} <= '0;"]),
        (
            "reset",
            "part u (.rst, .n(aresetn), .first);",
            ["part u (.rst, .n(1'b1), .first);", "part u (.rst(1'b0), .n(aresetn), .first);"],
        ),
        ("back-pressure", "assign s_ready = m_ready;", ["assign s_ready = 1'b1;"]),
        ("back-pressure", "part u (.advance);", ["part u (.advance(1'b1));"]),
        (
            "width",
            "reg signed [N:0] count, sum, total;\nalways @(posedge c) {count, sum} <= 0;",
            [
                "reg signed [N-1:0] count; reg signed [N:0] sum, total;",
                "reg signed [N-1:0] sum; reg signed [N:0] count, total;",
            ],
        ),
        (
            "depth",
            "reg m[N+1], rom[8];\nalways @* m[a] <= 1;",
            ["reg m[(N+1) / 2], rom[8];", "reg m[(N+1) - 1], rom[8];"],
        ),
        ("depth", "reg m[0:N-1];\nalways @* m[a] <= 1;", ["reg m[0:(N-1) / 2];", "reg m[0:(N-1) - 1];"]),
        ("depth", "fifo #(.BITS(8), .DEPTH(N)) u ();", ["fifo #(.BITS(8), .DEPTH((N) / 2)) u ();"]),
        ("full-check", "assign write = valid && !is_full;", ["assign write = valid && !1'b0;"]),
        ("full-check", "reg m[N]; always @* m[a] <= 1;\nwire s_ready = used < N;", ["wire s_ready = 1'b1;"]),
        ("full-check", "wire s_ready = used < N;", []),
    ],
)
def test_each_kind_writes_just_these_faults(faults, kind, body, faulty):
    assert [fault.after for fault in faults(body) if fault.kind == kind] == faulty


@pytest.mark.parametrize(
    "body",
    [
        "// a < b + 1\n/* a <= 2 */",
        'initial $display("%d < 1", a + 1);',
        "logic [N-1:0] m[1<<N];\nlocalparam int M_BITS = N + 1;",
        "always @* for (int i = 0; i < N; i++) q[N-1:0] = (N + 1)'({2{a[b+:N-1]}});",
        "`define ONE 1 + 0\npart #(N + 1) u (.a(a));",
        "`ifndef SYNTHESIS\nwire over = a > 3;\n`endif",
        "always @(posedge c) assert (a < 3) else $error(a + 1);",
        "`define NEXT a + 1\nassign q = `NEXT;",
    ],
)
def test_comments_sizes_loop_headers_checks_and_macros_get_no_fault(faults, body):
    assert faults(body) == []


WORDS = "if ( ) [ ] { } begin end ; , = <= ? : + >> a HALF rst ready 1 2'b12 'hx '0 ' . signed wire case \" /* `x"


@given(st.lists(st.sampled_from(WORDS.split()), max_size=25))
def test_any_text_is_survived(faults, words):
    assert all(fault.kind in RULES for fault in faults(" ".join(words)))


def test_the_order_follows_the_seed_and_not_the_line_numbers(faults):
    def order(body, seed):
        return [fault.after for kind in by_kind(faults(body), seed) for fault in kind]

    body = "\n".join(f"assign q{n} = a + {n};" for n in range(9))
    assert order(body, 0) == order(f"\n\n{body}", 0) != order(body, 1)


@pytest.mark.parametrize("block_name", cores_named("all"))
def test_every_reason_is_for_a_fault_that_the_core_still_offers(block_name):
    offered = {
        (fault.file.name, fault.after) for fault in faults_in(Sources(tuple(core_files(block_name)), block_name))
    }
    assert len(offered) >= 40
    assert shipped_reasons(block_name).keys() - offered == set()
