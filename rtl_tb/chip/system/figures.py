"""The `hardware` of summary.json: what the chip's counter and the bus showed, for each pixel of each frame."""

from collections import Counter
from typing import Any

from refmodel.system.driver import Driver

PASSES = ("tracking", "building")  # those that an encoder runs; the background only shows what a decoder would make
_DIGITS = 3


def hardware_figures(driver: Driver, frames: int, pixels: int) -> dict[str, Any]:
    """`pixels` are those of one frame."""

    def rates(cost: Counter[str]) -> dict[str, float]:
        totals = {"clocks_per_pixel": cost["clocks"], "bytes_per_pixel": cost["read"] + cost["written"]}
        return {name: round(total / (frames * pixels), _DIGITS) for name, total in totals.items()}

    passes = list(dict.fromkeys([*PASSES, *sorted(name for name, _ in driver.costs)]))
    costs = sorted(driver.costs.items(), key=lambda item: (passes.index(item[0][0]), item[0][1]))
    work = [{"pass": name, "job": job.name.lower(), "jobs": cost["jobs"], **rates(cost)} for (name, job), cost in costs]
    counted = sum((cost for (name, _), cost in costs if name in PASSES), Counter[str]())
    own = sum((driver.own_bytes[name] for name in PASSES), Counter[str]())
    kinds = (f"{kind}_{way}" for way in ("written", "read") for kind in ("pictures", "lists", "sprite"))
    return rates(counted) | {
        "clocks": counted["clocks"],
        "passes": list(PASSES),
        "jobs_checked": sum(cost["jobs"] for _, cost in costs),
        "work": work,
        "firmware_bytes_per_frame": {kind: round(own[kind] / frames) for kind in kinds},
    }
