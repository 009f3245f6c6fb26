"""The model's end of the pipe, given the requests that the package would send."""

import pytest

from refmodel.api import Scoreboard, load_config
from refmodel.golden.catalog import BLOCK_NAMES, block_named
from refmodel.golden.packing import to_ints
from refmodel.golden.suite import random_case
from rtl_tb.dpi.server import fingerprint, replies, settings_of

CONFIG = load_config()


def answers(block_name, requests, config=CONFIG):
    """Every reply that is more than an acknowledgement."""
    opening = " ".join(["open", block_name, fingerprint(block_named(block_name), config), *settings_of(config)])
    lines = (f"{request} ?\n" for request in [opening, *requests])
    return [reply.strip().replace("\t", "\n") for reply in replies(lines) if reply != "+\n"]


def beats(table, array):
    bits = table.stream.data_bits
    return [(word % (1 << bits), word >> bits & 1, word >> bits + 1) for word in to_ints(table.encode(array))]


def conversation(golden, flipped=None):
    """A case as monitors would see it. The last word of table `flipped` has its lowest bit wrong."""

    def words(table, array, is_last):
        *most, (tdata, tlast, tuser) = beats(table, array)
        return [*most, (tdata ^ (is_last and table.name == flipped), tlast, tuser)]

    for job, result in zip(golden.case.jobs, golden.results, strict=True):
        for item in golden.ports.registers:
            yield f"set {item.name} {job.registers[item.name] % (1 << item.format.bits):x}"
        for table in sorted(golden.tables.values(), key=lambda table: table.role != "memory"):
            name, is_last = table.stream.name, result is golden.results[-1]
            if table.role == "memory" and name in job.memories:
                data = (f"{tdata:x}" for tdata, _, _ in beats(table, job.memories[name]))
                yield f"load {name} {job.memories[name].shape[2]} {' '.join(data)}"
            elif table.role == "input":
                yield from ("put {} {:x} {} {}".format(name, *beat) for beat in beats(table, job.inputs[name]))
            elif table.role == "output":
                given = words(table, result.outputs[name], is_last)
                yield from ("check {} 70 {:x} {} {}".format(name, *beat) for beat in given)
            elif table.role == "final" and is_last:
                yield f"compare {name} " + " ".join(f"{beat[0]:x}" for beat in words(table, result.memories[name], 1))
    yield "finish"


@pytest.mark.parametrize("block_name", BLOCK_NAMES)
def test_every_block_passes_its_golden_words_and_fails_one_wrong_bit_in_any_output(block_name):
    golden = random_case(block_named(block_name), CONFIG, 1, 0)
    count = sum(golden.word_count(stream.name) for stream in golden.ports.outputs)
    passed = f"+{block_name}: {count} beats of {len(golden.results)} job(s) match the model"
    assert answers(block_name, conversation(golden)) == [passed]
    for table in golden.tables.values():
        if table.role in ("output", "final"):
            assert answers(block_name, conversation(golden, table.name))[0].startswith(
                f"-{block_name}, case prediction_"
            )


# A decimator that does not shrink copies its input.
REGISTERS = ["set width 2", "set height 1", "set shift 0"]
JOB = ["put pixels 0a 0 1", "put pixels 14 1 0"]
RIGHT = ["check means 10 0a 0 1", "check means 20 14 1 0"]
WRONG = [RIGHT[0], "check means 20 15 1 0"]


def test_a_report_is_the_python_scoreboards_with_the_time():
    board = Scoreboard("decimator")
    board.predict({"width": 2, "height": 1, "shift": 0}, pixels=[10, 20])
    board.check("means", 10, 0, 1)
    with pytest.raises(AssertionError) as failure:
        board.check("means", 21, 1, 0)
    report = f"-{failure.value}\nThe bench saw that beat at 20 ns."
    for ending in (["predict"], ["finish"], ["reset"], JOB[:1]):
        assert answers("decimator", [*REGISTERS, JOB[0], WRONG[0], JOB[1], WRONG[1], *ending]) == [report]
    assert answers("decimator", [*REGISTERS, *JOB, "predict", *WRONG]) == [report]


@pytest.mark.parametrize(
    ("requests", "reply"),
    [
        ([JOB[0], "set width 9", JOB[1], *RIGHT], "+decimator: 2 beats of 1 job(s) match the model"),
        ([RIGHT[0], *JOB, RIGHT[1]], "+decimator: 2 beats"),
        ([*JOB, "check means 1 0a -1 -1", "check means 2 14 -1 -1"], "+decimator: 2 beats"),
        ([JOB[0], RIGHT[0], "reset", *JOB, *RIGHT], "1 more, of jobs that a reset cut short, were not checked"),
        ([*JOB, RIGHT[0], "reset", *JOB, *RIGHT], "+decimator: 3 beats of 2 job(s)"),
        ([*JOB, RIGHT[0]], "-decimator: 1 beats of `means` never came"),
        ([*JOB, *RIGHT, RIGHT[0]], "-decimator: a surplus beat"),
        ([RIGHT[0], "reset", *JOB, *RIGHT], "-decimator: a surplus beat"),
        ([*JOB, RIGHT[0], "check means 20 14 0 0"], "the framing differs"),
        ([*JOB, "check means 10 0xa 0 1"], "-X or Z in a beat on `means` at 10 ns"),
        ([], "-decimator: no beat was checked"),
        (JOB[1:], "!a job's first beat on `pixels` must have tuser set"),
        (JOB[:1], "!the model cannot run job 0: pixels"),
        (["set width zz"], "!X or Z in register width"),
    ],
)
def test_what_a_bench_is_told(requests, reply):
    assert reply in answers("decimator", [*REGISTERS, *requests, "finish"])[0]


@pytest.mark.parametrize(("filled", "reply"), [("1", "+decimator: 1 beats"), ("-1", "if that lane is empty")])
def test_an_empty_lane_may_hold_x(filled, reply):
    opening = f"open decimator {fingerprint(block_named('decimator'), CONFIG)} pixels.lanes=2 means.lanes=2"
    requests = [opening, *REGISTERS, "set width 1", "put pixels xx0a 1 1 1", f"check means 5 zz0a 1 1 {filled}"]
    assert reply in next(replies([*(f"{request}\n" for request in requests), "finish ?\n"]))


def test_after_a_failure_nothing_is_checked_until_a_reset():
    failing = [*JOB, "predict", *WRONG]
    found = answers("decimator", [*REGISTERS, *failing, *failing, "reset", *failing, "finish"])
    assert [reply[0] for reply in found] == ["-", "-", "+"] and "FAILED" in found[-1]


def test_what_a_bench_forgot_is_named():
    assert answers("decimator", [*JOB, "predict"]) == ["!call set_width() before a job's first beat"]
    *requests, _, finish = conversation(random_case(block_named("stitcher"), CONFIG, 1, 0))
    assert "the cell memory was not checked" in answers("stitcher", [*requests, finish])[0]
    load = next(request for request in requests if request.startswith("load cell"))
    assert "call reset() to load it again" in answers("stitcher", [*requests, load])[0]
    again = [request for request in requests if request != load]
    assert "call load_cell()" in answers("stitcher", [*requests, "reset", *again, finish])[0]


def test_trouble_with_a_request_that_wants_no_reply_is_not_lost():
    opening = f"open decimator {fingerprint(block_named('decimator'), CONFIG)}\n"
    assert next(replies([opening, "put pixels 00 0 0\n", "reset ?\n"])).startswith("!a job's first beat")


@pytest.mark.parametrize("words", ["pixel_bits=10", "no_such_key=1"])
def test_a_package_that_the_model_does_not_match_is_refused(words):
    (reply,) = replies([f"open decimator {fingerprint(block_named('decimator'), CONFIG)} {words} ?\n"])
    assert reply.startswith("!") and "hdl --dpi` again" in reply
