import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from refmodel.analysis.compare.budget import WIDTH_KEYS, widest
from refmodel.analysis.widths.probe import Probe
from refmodel.chip.datapath import ChipDatapath
from refmodel.chip.sampler import tap_table
from refmodel.config.bounds import signals
from refmodel.config.files import load_config
from refmodel.config.settings import SETTINGS, Config
from refmodel.config.widths import widths_of
from refmodel.errors import InputError
from refmodel.fixed.homography import Homography
from rtl_tb.design.cores import core_files
from rtl_tb.export.package import package_text
from tests.chip.exact import rounding
from tests.config.worst_cases import accumulated, overshooting_windows, random_cases, worst_cases

CONFIGS = {
    "default": Config(),
    "small": load_config("small"),
    "deep": load_config(pixel_bits=12, param_frac=19),
    "tiny": load_config("tiny"),
    "truncating": load_config("small", interpolation="catmull_rom", **rounding("truncate")),
    "widest": widest(Config(coord_bits=15)),
    "narrowest": Config(**{key: SETTINGS[key].allowed[0] for key in WIDTH_KEYS}, coord_bits=7, max_side=64),
}
each_config = pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)
# These come from an iteration or a division, and their bounds claim only to be safe.
NOT_LINEAR = {"starter.prediction", "solver.unknown", "solver.update"}


def passed(bounds, reached):
    return [s.name for s in bounds if (r := reached.get(s.name)) and not s.least <= r.least <= r.most <= s.most]


@each_config
def test_worst_cases_stay_inside_the_bounds_and_come_within_a_bit(config):
    reached, bounds = worst_cases(config), signals(config)
    assert set(reached) - NOT_LINEAR == {signal.name for signal in bounds} - NOT_LINEAR
    assert passed(bounds, reached) == []
    slack = {s.name: s.proved - s.bits_for(*reached[s.name][:2]) for s in bounds if s.name not in NOT_LINEAR}
    assert {name: bits for name, bits in slack.items() if bits > 1} == {}


def test_the_worst_cases_would_expose_any_bound_that_was_too_low():
    shrunk = [s._replace(least=s.least // 4, most=s.most // 4) for s in signals(Config()) if s.name not in NOT_LINEAR]
    assert passed(shrunk, worst_cases(Config())) == [signal.name for signal in shrunk]


@given(
    st.fixed_dictionaries({key: st.sampled_from(SETTINGS[key].allowed) for key in (*WIDTH_KEYS, "coord_bits")}),
    st.sampled_from([8, 10, 12]),
    st.integers(0, 2**32),
)
def test_random_inputs_never_pass_a_bound(widths, pixel_bits, seed):
    try:
        config = load_config(**widths, pixel_bits=pixel_bits, max_side=64, max_points=16)
    except InputError:
        reject()
    assert passed(signals(config), random_cases(config, seed)) == []


def test_the_taps_of_every_table_are_as_the_proof_assumes():
    for phase_bits in SETTINGS["phase_bits"].allowed:
        for tap_frac in SETTINGS["tap_frac"].allowed:
            config = Config(phase_bits=phase_bits, tap_frac=tap_frac)
            taps, (bound,) = tap_table(widths_of(config)), (s for s in signals(config) if s.name == "sampler.tap")
            assert np.minimum(taps, 0).sum(1).min() >= bound.least
            assert np.maximum(taps, 0).sum(1).max() <= bound.most


def test_the_longest_sum_of_the_widest_words_does_not_wrap():
    config = CONFIGS["widest"]
    w, term = widths_of(config), 1 << config.jacobian_bits - 1
    full_scale = np.tile([1 << 14, 1 << 14, -(1 << w.level_bits), 0, 0, 1], (w.max_points, 1))
    assert accumulated(Probe(config), full_scale, 0)[0] == w.max_points * term**2 == 2**60


def test_the_fast_sampler_does_not_wrap_its_32_bit_lines():
    config = CONFIGS["widest"]
    cells = np.tile(overshooting_windows(65535), (1, 4, 4))
    half_a_pixel = Homography((2, 0, 1, 0, 2, 1, 0, 0, 2))
    view = ChipDatapath(config).render(cells, half_a_pixel, (16, 16))[0]
    assert (view[5, 9], view[5, 13]) == (255, 0)  # 1.45 and -0.45 of full scale


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jacobian_bits": 26}, "accumulator.sum could need 64 bits.*jacobian_bits = 26 or max_points = 4096"),
        ({"jacobian_bits": 25, "max_points": 8192, "pixel_bits": 9, "level_frac": 8}, "lowpass.level could need 17"),
        ({"jacobian_bits": 25, "max_points": 16384}, "accumulator.sum could need 64 bits"),
        ({"pixel_bits": 12, "cell_frac": 5}, "value could need 17 bits, over the limit of 16: lower cell_frac = 5"),
    ],
)
def test_an_unsafe_configuration_is_refused_by_every_route(changes, words):
    with pytest.raises(InputError, match=words):
        load_config(**changes)
    with pytest.raises(InputError, match=words):
        ChipDatapath(replace(Config(), **changes))


def test_words_of_exactly_63_bits_are_accepted():
    config = load_config(jacobian_bits=25, max_points=8192, coord_bits=15, phase_bits=10, param_frac=24)
    proved = {signal.name: signal.proved for signal in signals(config)}
    assert proved["accumulator.sum"] == proved["warper.product"] == 63


def test_loading_a_configuration_compiles_nothing():
    script = "import sys; from refmodel.config.files import load_config; load_config(); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


# Where the shipped cores declare each word.
IN_THE_CORES = {
    "lowpass": {"level": "LEVEL_BITS", "column": "TOTAL_BITS", "total": "TOTAL_BITS"},
    "decimator": {"total": "TOTAL_BITS", "mean": "PIXEL_BITS"},
    "selector_score": {"curvature": "STEP_BITS", "score": "SCORE_BITS"},
    "selector_texture": {"total": "TOTAL_BITS", "squares": "SQUARES_BITS", "total_squared": "WIDE_BITS"},
    "matcher": {"sad": "SAD_BITS"},
    "locator": {"parameter": "PARAM_BITS", "numerator": "SUM_BITS", "depth": "SUM_BITS", "product": "PRODUCT_BITS"}
    | {"inverse_depth": "2*DIVIDER_STAGES", "landing": "FAR_BITS", "position": "POSITION_BITS"},
    "line_sampler": {"tap": "TAP_BITS", "line": "LINE_BITS", "total": "TOTAL_BITS", "value": "IN_BITS"},
    "accumulator_bin": {"misfit": "SIZE_BITS", "bin": "BIN_BITS", "residual": "ACCUMULATOR_MEASUREMENTS_RESIDUAL_BITS"},
    "accumulator_jacobian": {"moment": "PRODUCT_BITS", "term": "BITS", "gradient": "ACCUMULATOR_MEASUREMENTS_GX_BITS"},
    "accumulator": {"sum": "ACCUMULATOR_SUMS_SUM_BITS", "count": "ACCUMULATOR_SUMMARY_COUNT_BITS"},
    "solver_eliminator": dict.fromkeys(("entry", "ratio", "unknown"), "BITS") | {"product": "WIDE_BITS"},
    "solver": {"update": "SOLVER_UPDATE_D0_BITS"},
    "composer": {"total": "TOTAL_BITS", "scale": "2*DIVIDE_CLOCKS", "product": "2*BITS", "parameter": "BITS"},
    "gate_raw_flags": {"excess": "EXCESS_BITS", "total": "TOTAL_BITS"},
    "blender": {"value": "CELL_BITS", "count": "COUNT_BITS", "weight": "WEIGHT_FRAC+1", "step": "STEP_BITS"}
    | {"mean": "STEP_BITS", "chroma": "BLENDER_CELLS_SPRITE_U_BITS", "candidate": "BLENDER_CELLS_CANDIDATE_Y_BITS"}
    | {"candidate_chroma": "BLENDER_CELLS_CANDIDATE_U_BITS"},
    "gme": {"coordinate": "ACCUMULATOR_MEASUREMENTS_X_BITS", "point": "COORD_BITS"},
    "stitcher": {"nearest": "COORD_BITS"},
}
BLOCK_OF = {"locator": "warper", "line_sampler": "sampler"}


def definitions(text):
    found = re.findall(r"(?:localparam|parameter) int (\w+)\s*= ([^;,\n]*)", re.sub("//.*", "", text))
    return {name: value.replace("refmodel_pkg::", "").replace("/", "//") for name, value in found}


def evaluate(expression, known):
    return eval(re.sub(r"[A-Z]\w*", lambda name: str(evaluate(known[name[0]], known)), expression), {})


@each_config
def test_the_allocated_bits_are_those_of_the_cores_and_are_enough(config):
    package, declared = definitions(package_text(config)), {}
    for file, words in IN_THE_CORES.items():
        own = definitions(core_files(file)[-1].read_text())
        known = package | {name: value for name, value in own.items() if value.strip() != name}
        known["IN_BITS"] = str(config.pixel_bits + max(config.level_frac, config.cell_frac))
        block = BLOCK_OF.get(file, file.partition("_")[0])
        declared |= {f"{block}.{name}": evaluate(bits, known) for name, bits in words.items()}
    allocated = [signal for signal in signals(config) if signal.allocated]
    assert declared == {signal.name: signal.allocated for signal in allocated}
    assert [signal.name for signal in allocated if signal.proved > signal.allocated] == []
