"""Conformance checking: what a sender got wrong, where, and how to fix it. See docs/checking.md."""

from receiver.check.checker import Checker
from receiver.check.findings import Finding, Report
from receiver.check.rules import RULES, Rule
from receiver.check.streams import check

__all__ = ["RULES", "Checker", "Finding", "Report", "Rule", "check"]
