"""The `hardware` of summary.json: what the chip's counter and the bus showed, for each pixel of each frame."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from refmodel.system.driver import Driver

_DIGITS = 3


def hardware_figures(driver: Driver, frames: int, pixels: int, counted_passes: Sequence[str]) -> dict[str, Any]:
    """`pixels` are those of one frame. The other passes' jobs are listed, but left out of the sums."""

    def rates(cost: Counter[str]) -> dict[str, float]:
        totals = {"clocks_per_pixel": cost["clocks"], "bytes_per_pixel": cost["read"] + cost["written"]}
        return {name: round(total / (frames * pixels), _DIGITS) for name, total in totals.items()}

    passes = list(dict.fromkeys([*counted_passes, *sorted(name for name, _ in driver.costs)]))
    costs = sorted(driver.costs.items(), key=lambda item: (passes.index(item[0][0]), item[0][1]))
    work = [{"pass": name, "job": job.name.lower(), "jobs": cost["jobs"], **rates(cost)} for (name, job), cost in costs]
    counted = sum((cost for (name, _), cost in costs if name in counted_passes), Counter[str]())
    own = sum((driver.own_bytes[name] for name in counted_passes), Counter[str]())
    kinds = (f"{kind}_{way}" for way in ("written", "read") for kind in ("pictures", "lists", "sprite"))
    return rates(counted) | {
        "clocks": counted["clocks"],
        "passes": list(counted_passes),
        "jobs_checked": sum(cost["jobs"] for _, cost in costs),
        "work": work,
        "firmware_bytes_per_frame": {kind: round(own[kind] / frames) for kind in kinds},
    }
