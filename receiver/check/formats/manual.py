"""The rules explained: for `synthrx rules`, and as docs/rules.md."""

import textwrap

from receiver.check.rules import RULES, Rule
from receiver.devices.loader import DEFAULT_DEVICE

_INTRODUCTION = """# Rules

What `synthrx check` reports. The severity here is that of the rule's example: each finding gets its own, by
[what a listener would hear](reports.md#severity). The examples are [scripts](files.md#scripts), and the tests run
each one.

This page is the output of `synthrx rules --markdown`.

| Rule | Severity | Meaning |
|---|---|---|"""


def listing() -> str:
    width = max(map(len, RULES))
    rows = [f"{rule.name:{width}}  {rule.severity:7}  {rule.summary}" for rule in RULES.values()]
    return "\n".join([*rows, "", "`synthrx rules NAME` explains one, with examples."])


def explain(rule: Rule) -> str:
    prose = [textwrap.fill(paragraph, 100) for paragraph in (f"{rule.summary}. {rule.about}", _fix(rule, "Fix:"))]
    examples = [f"{title}\n{textwrap.indent(script, '    ')}" for title, script in _examples(rule)]
    return "\n\n".join([f"{rule.name} ({rule.severity})", *prose, *examples])


def markdown() -> str:
    rows = [f"| [`{rule.name}`](#{rule.name}) | {rule.severity} | {rule.summary} |" for rule in RULES.values()]
    blocks = ["\n".join([_INTRODUCTION, *rows])]
    for rule in RULES.values():
        prose = (f"{rule.severity.capitalize()}. {rule.summary}. {rule.about}", _fix(rule, "**Fix:**"))
        blocks += [f"## {rule.name}", *(textwrap.fill(paragraph, 120, break_on_hyphens=False) for paragraph in prose)]
        blocks += [f"{title}\n\n```text\n{script}\n```" for title, script in _examples(rule)]
    return "\n\n".join(blocks)


def _fix(rule: Rule, title: str) -> str:
    command = {"safe": "synthrx fix", "unsafe": "synthrx fix --unsafe"}.get(rule.repair)
    return f"{title} {rule.fix}" + (f" In a file, `{command}` repairs it where it can." if command else "")


def _examples(rule: Rule) -> list[tuple[str, str]]:
    options = [f"--device {rule.device}"] if rule.device != DEFAULT_DEVICE else []
    options += [f"--set {name}={value}" for name, value in rule.settings.items()]
    how = ", as the bytes of a .mid file" if rule.binary else f", with `{' '.join(options)}`" if options else ""
    return [(f"Fails{how}:", rule.fails.rstrip()), ("Passes:", rule.passes.rstrip())]
