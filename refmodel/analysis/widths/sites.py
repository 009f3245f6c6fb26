"""Where each signal of refmodel.config.bounds is in its block's plain text."""

from typing import NamedTuple


class Site(NamedTuple):
    variables: str  # each as function.variable; every value that it is given counts, and `result` is what is returned
    when: str = "True"  # a condition on the function's other variables


_TO_SPRITE, _TO_CANDIDATE = "HOLD < action < MIX_CANDIDATE", "action >= MIX_CANDIDATE"

SITES = {
    "lowpass": {"column": Site("lowpass.column"), "total": Site("lowpass.total"), "level": Site("lowpass.level")},
    "decimator": {"total": Site("decimate.total"), "mean": Site("decimate.mean")},
    "selector": {
        "curvature": Site("hessian_score.ixx hessian_score.iyy hessian_score.ixy4"),
        "score": Site("survey.score"),
        "total": Site("survey.total"),
        "squares": Site("survey.squares"),
        "total_squared": Site("is_textured.total_squared"),
    },
    "matcher": {"sad": Site("best_offset.sad")},
    "starter": {"prediction": Site("agreeing.predicted_x agreeing.predicted_y")},
    "warper": {
        "numerator": Site("project.across project.down"),
        "depth": Site("project.depth"),
        "inverse_depth": Site("locate.inverse_depth"),
        "product": Site("divide.product"),
        "landing": Site("locate.u locate.v"),
        "position": Site("warp_points.u warp_points.v"),
    },
    "sampler": {
        "tap": Site("weigh.tap"),
        "line": Site("weigh.line"),
        "total": Site("weigh.total"),
        "value": Site("narrow.result"),
    },
    "accumulator": {
        "gradient": Site("accumulate.gx accumulate.gy"),
        "residual": Site("accumulate.residual"),
        "misfit": Site("misfit_bin.misfit"),
        "bin": Site("accumulate.own_bin"),
        "moment": Site("_moment.moment"),
        "term": Site("jacobian.gx jacobian.gy jacobian.inward _moment.result"),
    },
    "solver": {
        "entry": Site("_scaled_system.entry solve.entry"),
        "ratio": Site("solve.ratio"),
        "unknown": Site("solve.unknown"),
        "dividend": Site("solve.dividend"),
        "product": Site("solve.product"),
        "update": Site("solve.change"),
    },
    "composer": {
        "total": Site("product_entry.total"),
        "scale": Site("compose.scale"),
        "product": Site("compose.product"),
        "parameter": Site("compose.entry compose.parameter"),
    },
    "gate": {"excess": Site("raw_flags.counted"), "total": Site("raw_flags.total")},
    "blender": {
        "count": Site("decide.joined"),
        "weight": Site("blend_all.weight"),
        "step": Site("running_mean.step", "action != HOLD"),
        "mean": Site("running_mean.exact", "action != HOLD"),
        "value": Site("running_mean.stored", f"channel == 0 and {_TO_SPRITE}"),
        "chroma": Site("running_mean.stored", f"channel != 0 and {_TO_SPRITE}"),
        "candidate": Site("running_mean.stored", f"channel == 0 and {_TO_CANDIDATE}"),
        "candidate_chroma": Site("running_mean.stored", f"channel != 0 and {_TO_CANDIDATE}"),
    },
}
