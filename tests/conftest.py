import os

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["pytester"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def figures(request):
    """Keeps a line for the summary. `make soak` shows the figures that the docs quote."""
    return lambda line: request.node.user_properties.append(("figure", line))


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.stats.get("passed", [])
    lines = [value for each in reports for name, value in each.user_properties if name == "figure"]
    if lines and os.environ.get("SOAK"):
        terminalreporter.section("figures")
        for line in sorted(lines):
            terminalreporter.line(line)
