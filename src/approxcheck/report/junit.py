"""Results as JUnit XML: a test case for each claim."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from approxcheck.basics.printing import printable
from approxcheck.data.results import ClaimResult
from approxcheck.report import phrases, terminal


def render(results: Sequence[ClaimResult], regressions: Sequence[tuple[str, str]] = ()) -> str:
    """`regressions` are the claims that fall short of a record, each with how."""
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name="approxcheck")
    for result in results:
        file = result.name.rpartition("::")[0]
        case = SubElement(
            suite, "testcase", classname=file, name=result.name, time=f"{result.seconds:.3f}"
        )
        text = "\n".join([terminal.headline(result), *terminal.details(result, verbose=True)])
        if result.as_expected:
            SubElement(case, "system-out").text = text
        else:
            tag = "error" if result.verdict == "unknown" else "failure"
            message = f"{phrases.verdict(result)} {phrases.extent(result)}".rstrip()
            SubElement(case, tag, message=message).text = text
    for name, what in dict.fromkeys(regressions):  # GitLab shows one case for each class and name.
        case = SubElement(suite, "testcase", classname="record", name=f"{name}: {what}")
        SubElement(case, "failure", message=what)
    for each in (root, suite):
        each.set("tests", str(len(suite)))
        each.set("failures", str(len(suite.findall("*/failure"))))
        each.set("errors", str(len(suite.findall("*/error"))))
        each.set("time", f"{sum(result.seconds for result in results):.3f}")
    indent(root)
    return printable(f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n')
