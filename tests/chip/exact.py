"""Warper, sampler and blender again, in exact fractions of real values, written from their pages."""

from fractions import Fraction
from functools import cache
from math import floor

from refmodel.config.files import load_config
from refmodel.golden import suite

_KEYS = "pixel_bits phase_bits param_frac tap_frac level_frac cell_frac count_bits weight_frac coord_bits max_side"
_ODD = {
    "narrowest": (8, 1, 8, 2, 0, 0, 1, 2, 7, 32),
    "widest": (12, 10, 24, 14, 4, 4, 10, 20, 15, 8192),
    "left_shifts": (8, 8, 9, 3, 8, 8, 6, 12, 9, 256),  # narrowing steps that gain fraction bits
}
CONFIGS = {name: load_config(name) for name in ("default", "small")}
CONFIGS |= {name: load_config(**dict(zip(_KEYS.split(), values, strict=True))) for name, values in _ODD.items()}


def missed_situations(block):
    reached = [suite.situations(golden) for golden in suite.corner_cases(block, load_config()) if not golden.case.bulky]
    return [name for name in reached[0] if not any(case[name] for case in reached)]


def nearest(value, frac=0):
    """The nearest multiple of 2**-frac, and the greater of two."""
    return Fraction(floor(value * 2**frac + Fraction(1, 2)), 2**frac)


def located(config, regs, x, y):
    """(u, v) in pixels, or None."""
    p, unit = [Fraction(regs[f"p{n}"], 2**config.param_frac) for n in range(8)], 2 ** regs["shift"]
    x, y = Fraction(x - regs["source_width"] // 2, unit), Fraction(y - regs["source_height"] // 2, unit)
    depth = nearest(p[6] * x + p[7] * y + 1, config.param_frac)
    if not Fraction(1, 8) <= depth < 2:
        return None
    inverse, position = Fraction(floor(2**config.param_frac / depth), 2**config.param_frac), []
    for (a, b, c), size in ((p[:3], regs["target_width"]), (p[3:6], regs["target_height"])):
        numerator = nearest((a * x + b * y + c) * unit, config.phase_bits + 3)
        position.append(nearest(numerator * inverse + size // 2, config.phase_bits))
        if not regs["margin"] - Fraction(1, 2) <= position[-1] < size - regs["margin"] - Fraction(1, 2):
            return None
    return position


def keys_cubic(distance):
    a, d = Fraction(-3, 4), abs(distance)
    return (a + 2) * d**3 - (a + 3) * d**2 + 1 if d <= 1 else a * (d**3 - 5 * d**2 + 8 * d - 4)


@cache
def taps(phase, tap_frac):
    rounded = [nearest(keys_cubic(phase - at), tap_frac) for at in (-1, 0, 1, 2)]
    rounded[1 if phase <= Fraction(1, 2) else 2] += 1 - sum(rounded)
    return rounded


def interpolated(config, window, phase_x, phase_y):
    """Unrounded, and columns first."""
    across, down = taps(phase_x, config.tap_frac), taps(phase_y, config.tap_frac)
    return sum(across[x] * sum(down[y] * window[y][x] for y in range(4)) for x in range(4))


def held(value, bits):
    return min(max(int(nearest(value)), 0), 2**bits - 1)


def blended(config, pixel, flagged, cell, threshold, count_limit):
    sprite, candidate, provisional = cell[:4], cell[4:8], cell[8]
    if not sprite[3] or provisional > flagged:
        return [*pixel, 1, 0, 0, 0, 0, int(flagged)]
    if flagged > provisional:
        return cell
    full_scale = 2 ** (config.pixel_bits + config.cell_frac)
    closest = min((slot for slot in (sprite, candidate) if slot[3]), key=lambda slot: abs(slot[0] - pixel[0]))
    if Fraction(abs(closest[0] - pixel[0]), full_scale) >= Fraction(threshold, 256):
        return [*pixel, 1, 0, 0, 0, 0, 1] if provisional else [*sprite, *pixel, 1, 0]
    closest[3] = min(closest[3] + 1, count_limit)
    weight = nearest(Fraction(1, closest[3]), config.weight_frac)
    closest[:3] = [int(nearest((1 - weight) * old + weight * new)) for old, new in zip(closest, pixel, strict=False)]
    if closest is candidate and candidate[3] > sprite[3]:
        return [*candidate, 0, 0, 0, 0, provisional]
    return [*sprite, *candidate, provisional]
