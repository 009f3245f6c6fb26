"""The settings, with their ranges and meanings."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from refmodel.errors import InputError
from refmodel.fixed.formats import ROUNDINGS

# Widths, sizes and design choices are built into the cores; so is structure, which changes no result; registers may
# change from frame to frame; host settings steer the firmware and the passes.
Kind = Literal["width", "size", "design", "structure", "register", "host"]


@dataclass(frozen=True)
class Setting:
    """What one key of `Config` may hold."""

    kind: Kind
    block: str
    meaning: str
    allowed: range | tuple[str, ...] | tuple[bool, bool]

    @property
    def built_in(self) -> bool:
        """Whether a core, and so its vectors, are made for one value of it."""
        return self.kind in ("width", "size", "design")

    def describe_allowed(self) -> str:
        if isinstance(self.allowed, range):
            return f"a whole number from {self.allowed[0]} to {self.allowed[-1]}"
        return " or ".join(str(choice).lower() for choice in self.allowed)

    def accepts(self, value: object) -> bool:
        return type(value) is type(self.allowed[0]) and value in self.allowed


def _number(default: int, low: int, high: int, kind: Kind, block: str, meaning: str) -> Any:
    return field(default=default, metadata={"setting": Setting(kind, block, meaning, range(low, high + 1))})


def _choice(choices: str, kind: Kind, block: str, meaning: str) -> Any:
    allowed = tuple(choices.split())
    return field(default=allowed[0], metadata={"setting": Setting(kind, block, meaning, allowed)})


def _rounding(block: str, what: str) -> Any:
    return _choice(" ".join(ROUNDINGS), "design", block, f"how {what} rounded")


def _switch(block: str, meaning: str, *, default: bool = True) -> Any:
    return field(default=default, metadata={"setting": Setting("host", block, meaning, (True, False))})


@dataclass(frozen=True, kw_only=True)
class Config:
    """A whole configuration. Thresholds count 8-bit grey levels, whatever `pixel_bits` is."""

    level_frac: int = _number(4, 0, 8, "width", "lowpass", "fraction bits of filtered luma")
    phase_bits: int = _number(9, 1, 10, "width", "warper", "fraction bits of a sub-pixel position")
    param_frac: int = _number(20, 8, 24, "width", "composer", "fraction bits of a motion parameter")
    tap_frac: int = _number(11, 2, 14, "width", "sampler", "fraction bits of a filter tap")
    jacobian_bits: int = _number(18, 6, 29, "width", "accumulator", "bits of a Jacobian term")
    solver_bits: int = _number(31, 14, 31, "width", "solver", "bits of every word in the solver")
    cell_frac: int = _number(6, 0, 8, "width", "blender", "fraction bits of a sprite value")
    chroma_frac: int = _number(8, 0, 8, "width", "blender", "limit on the fraction bits of a cell's chroma")
    candidate_frac: int = _number(8, 0, 8, "width", "blender", "limit on the fraction bits of a cell's candidate")
    count_bits: int = _number(7, 1, 10, "width", "blender", "bits of a cell's counters")
    weight_frac: int = _number(12, 2, 20, "width", "blender", "fraction bits of the blending weight, 1/count")

    pixel_bits: int = _number(8, 8, 12, "size", "all", "bit depth of a pixel")
    max_side: int = _number(4096, 32, 8192, "size", "all", "longest side of a frame")
    coord_bits: int = _number(14, 7, 15, "size", "warper", "bits of a coordinate in a frame or a sprite")
    max_points: int = _number(4096, 16, 16384, "size", "selector", "most feature points in a frame")
    max_per_block: int = _number(8, 1, 16, "size", "selector", "most feature points in a block of pixels")
    max_reach: int = _number(32, 1, 64, "size", "matcher", "largest search range, in pixels each way")

    interpolation: str = _choice("bicubic catmull_rom bilinear", "design", "sampler", "the resampling filter")
    motion_model: str = _choice("perspective affine", "design", "gme", "eight motion parameters, or six")
    lowpass_rounding: str = _rounding("lowpass", "filtered luma is")
    decimator_rounding: str = _rounding("decimator", "a mean is")
    warper_rounding: str = _rounding("warper", "the depth, numerators and position are")
    sampler_rounding: str = _rounding("sampler", "an interpolated value is")
    accumulator_rounding: str = _rounding("accumulator", "the Jacobian's terms are")
    solver_rounding: str = _rounding("solver", "scaled entries, products and the update are")
    composer_rounding: str = _rounding("composer", "the parameters are")
    blender_rounding: str = _rounding("blender", "a running mean is")

    structure: str = _choice(
        "parallel shared", "structure", "all", "a multiplier for each product, or fewer that take more clocks"
    )

    score: str = _choice("hessian gradient", "register", "selector", "the measure by which feature points are ranked")
    per_block: int = _number(8, 1, 16, "register", "selector", "points kept in each textured block")
    border: int = _number(8, 1, 63, "register", "selector", "pixels at the frame's edge where no point is selected")
    variance_floor: int = _number(
        16, 0, 4095, "register", "selector", "variance that a block must exceed to get points"
    )
    reach: int = _number(5, 1, 64, "register", "matcher", "search range around a predicted position, in pixels")
    wide_reach: int = _number(32, 1, 64, "register", "matcher", "search range when the prediction fails")
    rounds: int = _number(3, 1, 15, "register", "gme", "Gauss-Newton iterations")
    min_points: int = _number(32, 8, 255, "register", "gme", "fewest inliers that an iteration needs")
    trim: int = _number(
        6, 0, 63, "register", "accumulator", "histogram bins above the median that count as inliers; 63 keeps all"
    )
    gate_level: int = _number(
        3, 0, 255, "register", "gate", "mean residual above which a flat block is flagged as moving"
    )
    gate_slope: int = _number(
        4, 0, 31, "register", "gate", "adds this many sixteenths of a block's mean gradient to `gate_level`"
    )
    rim: int = _number(5, 0, 63, "register", "stitcher", "pixels at the frame's edge that are treated as moving")
    threshold: int = _number(48, 0, 256, "register", "blender", "luma difference under which a pixel matches a cell")
    slack: int = _number(
        8, 0, 64, "host", "blender", "adds this many times the mean residual of frame against sprite to `threshold`"
    )
    count_limit: int = _number(
        127, 1, 1023, "register", "blender", "where a cell's counters saturate, if `count_bits` can hold it"
    )

    blocks: str = _choice("scaled huang", "host", "selector", "block size: 16 at CIF, or Huang's 8, 16 and 32")
    point_budget: int = _number(
        0, 0, 16384, "host", "selector", "points to share among the blocks; 0 gives each `per_block`"
    )
    balanced: bool = _switch("selector", "spread the points over the blocks; false takes the strongest anywhere")
    refresh: int = _number(4, 1, 1000, "host", "gme", "frames between selections of new points")
    start: str = _choice(
        "fit vote inherit",
        "host",
        "starter",
        "the gme's starting motion: an affine fit, the commonest vector, or the last frame's",
    )
    gate: bool = _switch("gate", "keep moving blocks out of the sprite")
    register: bool = _switch("gme", "align each frame to its sprite, so that motion errors do not accumulate")
    guards: bool = _switch(
        "gme",
        "check that a motion is the camera's and not an object's, find dissolves, and reject doubtful registrations",
    )
    live: bool = _switch("methods", "make sprites in one pass that never looks ahead", default=False)
    stride: int = _number(
        1, 1, 64, "host", "stitcher", "most frames from one key frame, which is stitched, to the next"
    )
    max_residual: int = _number(
        0, 0, 255, "host", "stitcher", "mean residual of frame against sprite that opens a new sprite; 0 never does"
    )
    refine: int = _number(0, 0, 8, "host", "stitcher", "further passes that sharpen each finished sprite")
    brightness: bool = _switch("stitcher", "give each frame a brightness factor, as MPEG-4 does", default=False)
    motion: str = _choice(
        "gme poc", "host", "methods", "estimate motion by least squares, or by phase-only correlation"
    )
    blend: str = _choice(
        "counter average masked reliability weighted", "host", "methods", "how frames are blended into a sprite"
    )
    partition: str = _choice("optimal fast single", "host", "methods", "how a shot splits into sprites")
    magnify: bool = _switch("methods", "enlarge a sprite so that no frame loses resolution")
    max_sprite_area: int = _number(64, 1, 256, "host", "methods", "largest sprite, in millions of cells")

    def __post_init__(self) -> None:
        for key, setting in SETTINGS.items():
            if not setting.accepts(value := getattr(self, key)):
                raise InputError(f"{key} = {value!r} is not allowed: it must be {setting.describe_allowed()}")
        for key, limit in (
            ("per_block", "max_per_block"),
            ("reach", "max_reach"),
            ("wide_reach", "max_reach"),
        ):
            if getattr(self, key) > getattr(self, limit):
                raise InputError(f"{key} = {getattr(self, key)} is over {limit} = {getattr(self, limit)}")
        if self.motion_model == "affine" and self.motion == "poc":
            raise InputError("motion = poc fits a perspective map, which motion_model = affine cannot warp: change one")
        if self.live and (self.refine or self.partition != "optimal"):
            key = "refine" if self.refine else "partition"
            raise InputError(
                f"{key} = {getattr(self, key)} needs the whole clip, and live = true makes one pass: drop one"
            )
        if self.max_residual and not (self.register and self.motion == "gme"):
            raise InputError(
                "max_residual is measured as the gme registers a frame: it needs register and motion = gme"
            )
        if self.max_side >> self.coord_bits:
            needed = self.max_side.bit_length()
            raise InputError(f"max_side = {self.max_side} needs coord_bits of at least {needed}")


SETTINGS: dict[str, Setting] = {key.name: key.metadata["setting"] for key in fields(Config)}
