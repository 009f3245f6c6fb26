"""JUnit XML: a suite for each block, and a test for each case."""

import re
from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from rtl_tb.bench.cosim.verdict import Cosimulation
from rtl_tb.chip.bench.verdict import ChipCosimulation

_NOT_XML = re.compile("[^\t\n -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _text(text: str) -> str:
    return _NOT_XML.sub("?", text)


def _suite(root: Element, name: str, tests: int, failures: int = 0, errors: int = 0, skipped: int = 0) -> Element:
    counts = {"tests": tests, "failures": failures, "errors": errors, "skipped": skipped}
    return SubElement(root, "testsuite", {"name": name} | {key: str(count) for key, count in counts.items()})


def _write(path: Path, root: Element) -> None:
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def write_junit(path: Path, runs: Iterable[Cosimulation | ChipCosimulation]) -> None:
    root = Element("testsuites", name="refmodel cosim")
    for run in runs:
        block = run.block
        suite = _suite(root, block, len(run.outcomes) + len(run.not_run), len(run.failures), skipped=len(run.not_run))
        suite.set("time", f"{sum(outcome.seconds for outcome in run.outcomes):.3f}")
        properties = SubElement(suite, "properties")
        caveats = {f"not reached: {kind.replace('_', ' ')}": items for kind, items in run.not_reached.items()}
        for name, items in ({"sizes run": run.sizes_run} | caveats | {"not checked": run.unchecked}).items():
            if items:
                SubElement(properties, "property", name=name, value=_text("; ".join(items)))
        for outcome in run.outcomes:
            test = SubElement(
                suite, "testcase", classname=f"{outcome.simulator}.{block}", name=_text(outcome.case.name)
            )
            test.set("time", f"{outcome.seconds:.3f}")
            if not outcome.passed:
                report = _text(outcome.report)
                SubElement(test, "failure", message=report.partition("\n")[0]).text = report
        for name, why in run.not_run.items():
            test = SubElement(suite, "testcase", classname=block, name=_text(name), time="0")
            SubElement(test, "skipped", message=f"not run, {why}")
        SubElement(suite, "system-out").text = _text("\n".join(run.caveats))
    _write(path, root)


def write_unfinished(path: Path) -> None:
    """What stands in for the last run's verdicts until this one has its own."""
    root = Element("testsuites", name="refmodel cosim")
    test = SubElement(_suite(root, "refmodel cosim", 1, errors=1), "testcase", classname="refmodel", name="cosim")
    SubElement(test, "error", message="the run ended with no verdict")
    _write(path, root)
