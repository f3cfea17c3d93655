"""A kit for testing plugins against brute force. It works under any test runner."""

from albcore.testing.kit import check_plugin
from albcore.testing.lines import every_plan, random_line

__all__ = ["check_plugin", "every_plan", "random_line"]
