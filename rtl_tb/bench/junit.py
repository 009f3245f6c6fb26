"""JUnit XML: a suite for each block, and a test for each case."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from rtl_tb.bench.outcome import Outcome

_NOT_XML = re.compile("[^\t\n -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _text(text: str) -> str:
    return _NOT_XML.sub("?", text)


def write_junit(path: Path, simulator: str, outcomes: Mapping[str, Sequence[Outcome]]) -> None:
    root = Element("testsuites", name="refmodel cosim")
    for stem, cases in outcomes.items():
        failures = sum(not outcome.passed for outcome in cases)
        suite = SubElement(root, "testsuite", name=stem, tests=str(len(cases)), failures=str(failures), errors="0")
        for outcome in cases:
            test = SubElement(suite, "testcase", classname=f"{simulator}.{stem}", name=_text(outcome.case.name))
            if not outcome.passed:
                report = _text(outcome.report)
                SubElement(test, "failure", message=report.partition("\n")[0]).text = report
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
