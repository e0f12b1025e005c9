from pathlib import Path
from typing import get_args

import pytest

from receiver.check import RULES, check
from receiver.check.formats import manual
from receiver.rule_names import RuleName

ROOT = Path(__file__).parents[2]


def found(rule, example):
    content = example.encode()
    if rule.binary:
        content = bytes.fromhex("".join(line.partition("#")[0] for line in example.splitlines()))
    return check(content, rule.device, settings=rule.settings).findings


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_the_failing_example_gives_its_finding_alone(rule):
    (finding,) = found(rule, rule.fails)
    assert (finding.rule, finding.severity) == (rule.name, rule.severity)
    assert all([finding.message, finding.fix, str(finding.source), finding.place, finding.bytes or rule.binary])


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_the_passing_example_gives_none(rule):
    assert found(rule, rule.passes) == []


def test_the_typed_names_are_those_of_the_catalogue():
    assert set(get_args(RuleName)) == RULES.keys()


def test_the_docs_page_is_current():
    page = (ROOT / "docs/rules.md").read_text("utf-8")
    assert page == manual.markdown() + "\n", "run: synthrx rules --markdown > docs/rules.md"
