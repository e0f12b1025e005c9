from typing import Annotated

import typer


def rules(
    rule: Annotated[str | None, typer.Argument(metavar="[RULE]", help="Explain this rule, with examples.")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print every rule as a Markdown page.")] = False,
) -> None:
    """List the rules of `check`, or explain one."""
    from receiver.check.formats import manual
    from receiver.check.rules import find_rule

    print(manual.explain(find_rule(rule)) if rule else manual.markdown() if markdown else manual.listing())
