"""Outcomes as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from imp_cli.batch.worker import FAILED, PASSED, Outcome
from imp_cli.formats.files.text import printable


def junit_text(suite_name: str, outcomes: Sequence[Outcome]) -> str:
    failures = sum(outcome.status == FAILED for outcome in outcomes)
    totals = {
        "tests": str(len(outcomes)),
        "failures": str(failures),
        "errors": str(sum(outcome.status != PASSED for outcome in outcomes) - failures),
        "time": f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name=printable(suite_name))
    for name, (case, status, detail, seconds, *_) in zip(_unique_names(outcomes), outcomes):
        attributes = {
            "name": name,
            "classname": printable(case.instance or suite_name),
            "time": f"{seconds:.3f}",
        }
        element = ElementTree.SubElement(suite, "testcase", attributes)
        if status != PASSED:
            tag = "failure" if status == FAILED else "error"
            fault = ElementTree.SubElement(element, tag, type=status, message=printable(detail))
            # Some viewers show only the attribute, and others only the text.
            fault.text = printable(detail)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _unique_names(outcomes: Sequence[Outcome]) -> list[str]:
    """GitLab keeps only the first of the cases that share a name."""
    names = [printable(outcome.case.name) for outcome in outcomes]
    while len(counts := Counter(names)) < len(names):
        names = [
            f"{name} (case {outcome.case.number})" if counts[name] > 1 else name
            for name, outcome in zip(names, outcomes)
        ]
    return names
