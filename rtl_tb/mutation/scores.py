"""How a campaign reads, as text and as JSON."""

import json
from collections.abc import Sequence

from rtl_tb.mutation.campaign import Campaign, Mutant
from rtl_tb.mutation.rules import RULES


def _counts(mutants: Sequence[Mutant]) -> dict[str, int]:
    left = [mutant for mutant in mutants if not mutant.killer]
    return {
        "planted": len(mutants),
        "killed": len(mutants) - len(left),
        "killed_by_bulky": sum(bool(mutant.bulky_killer) for mutant in left),
        "equivalent": sum(bool(mutant.reason) for mutant in left),
        "unexplained": sum(mutant.unexplained for mutant in left),
    }


def _score(title: str, mutants: Sequence[Mutant]) -> str:
    counts = _counts(mutants)
    share = f" ({100 * counts['killed'] / len(mutants):.1f}%)" if mutants else ""
    rest = {"killed only by a bulky case": "killed_by_bulky", "equivalent": "equivalent", "SURVIVED": "unexplained"}
    others = "".join(f", {counts[key]} {label}" for label, key in rest.items() if counts[key])
    return f"{title}: {counts['killed']} of {len(mutants)} faults killed{share}{others}."


def _survivor(mutant: Mutant) -> str:
    fault = mutant.fault
    verdict = f"equivalent: {mutant.reason}" if mutant.reason else "SURVIVED"
    verdict = f"killed by the bulky case {mutant.bulky_killer.case}" if mutant.bulky_killer else verdict
    lines = [f"  {fault.file.name}:{fault.line}, {fault.kind}: {verdict}", f"    was {json.dumps(fault.before)}"]
    return "\n".join([*lines, f"    now {json.dumps(fault.after, ensure_ascii=False)}"])


def text(campaigns: Sequence[Campaign]) -> str:
    lines = []
    for campaign in campaigns:
        lines.append(_score(campaign.stem, campaign.mutants))
        lines += [_survivor(mutant) for mutant in campaign.mutants if not mutant.killer]
    if len(campaigns) > 1:
        lines.append(_score("all", [mutant for campaign in campaigns for mutant in campaign.mutants]))
    return "\n".join(lines)


def _record(mutant: Mutant) -> dict[str, object]:
    fault, killer = mutant.fault, mutant.killer or mutant.bulky_killer
    place = {"kind": fault.kind, "file": fault.file.name, "line": fault.line, "was": fault.before, "now": fault.after}
    return place | {"killed_by": killer and killer.case, "report": killer and killer.report, "reason": mutant.reason}


def summary(campaigns: Sequence[Campaign]) -> dict[str, object]:
    mutants = [mutant for campaign in campaigns for mutant in campaign.mutants]
    blocks = {
        each.stem: {
            **_counts(each.mutants),
            "offered": each.offered,
            "did_not_compile": each.broken,
            "changed_nothing": each.unchanged,
            "faults": list(map(_record, each.mutants)),
        }
        for each in campaigns
    }
    kinds = {kind: _counts([mutant for mutant in mutants if mutant.fault.kind == kind]) for kind in RULES}
    return {**_counts(mutants), "kinds": kinds, "blocks": blocks}
