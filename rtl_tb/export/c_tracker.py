"""chip_track.h and chip_track.c: the tracker in C, with the constants of the one in Python."""

from pathlib import Path

from refmodel.chip import starter
from refmodel.config.settings import Config
from refmodel.config.widths import GREY_BITS, widths_of
from refmodel.datapath import FEWEST_MATCHES, LEAST_PERCENT, OFFSET_FRAC, point_margin
from refmodel.sprites import constants as tuning
from rtl_tb.export.render import render

# They are joined in this order, so that a user adds one file to a build.
_PARTS = ("wide", "starter", "maps", "pictures", "search", "follower", "tracker")
_FOLDER = Path(__file__).with_name("templates") / "c" / "track"
_FOLLOWED_KEYS = "reach wide_reach rounds trim min_points refresh per_block point_budget border variance_floor"
_DEFAULT_ONLY_KEYS = ("start", "blocks", "balanced", "brightness", "motion")


def unsupported_settings(config: Config) -> list[str]:
    """Those with which Python tracks in a way that the C does not."""
    changed = (key for key in _DEFAULT_ONLY_KEYS if getattr(config, key) != getattr(Config, key))
    return [f"{key} = {str(getattr(config, key)).lower()}" for key in changed]


def _constants(config: Config) -> dict[str, int]:
    constants = {
        key: int(getattr(config, key)) for key in (*_FOLLOWED_KEYS.split(), "gate", "gate_level", "gate_slope")
    }
    for module, names in (
        (starter, "FIT_FRAC TOLERANCE SEEDS REFITS RIDGE"),
        (tuning, "FAR_SEARCHES TRUSTED DOUBTED STRAY_DIVISOR DISTORTION_DIVISOR LEAST_CHANGE ENOUGH_BLOCKS"),
    ):
        constants |= {name: getattr(module, name) for name in names.split()}
    return constants | {
        "supported": int(not unsupported_settings(config)),
        "gradient_score": int(config.score == "gradient"),
        "truncating": int(config.warper_rounding == "truncate"),
        "margin": point_margin(config),
        "wanted_blocks": min(tuning.MOST_BLOCKS, config.max_points // config.per_block),
        "grey": 1 << widths_of(config).level_bits - GREY_BITS,
        "fewest_matches": FEWEST_MATCHES,
        "least_percent": LEAST_PERCENT,
    }


def tracker_files(config: Config) -> dict[str, str]:
    sizes = {"patience": tuning.PATIENCE, "most_blocks": tuning.MOST_BLOCKS, "tolerance": starter.TOLERANCE}
    parts = [(_FOLDER / f"{name}.c").read_text(encoding="utf-8") for name in _PARTS]
    values = {"constants": _constants(config), "unsupported": unsupported_settings(config), "parts": parts}
    return {
        "chip_track.h": render(
            "c/chip_track.h", offset_limit=1 << config.max_reach.bit_length() + OFFSET_FRAC, **sizes
        ),
        "chip_track.c": render("c/chip_track.c", **values),
    }
