from typing import Annotated

import typer

from receiver.cli import common


def chart(
    device: Annotated[
        str, typer.Argument(metavar="[DEVICE]", help="A built-in device, or a chart file.")
    ] = common.DEFAULT_DEVICE,
    assumed: Annotated[
        bool, typer.Option("--assumed", help="Only what the device's own manual does not give.")
    ] = False,
    tones: Annotated[bool, typer.Option("--tones", help="List its tones, kits and drum keys instead.")] = False,
    format: common.FormatOption = common.Format.TEXT,
) -> None:
    """Show a device's chart, with manual pages and assumptions."""
    import json

    from receiver.devices.describe import sections, tone_list
    from receiver.devices.loader import DEVICES, load_device

    loaded = load_device(device)
    for warning in loaded.chart.warnings:
        common.tell(warning)
    if tones and not any(loaded.chart.tones):
        common.tell(f"{loaded.chart.name} has no tone list")
    tables = {
        title: kept
        for title, facts in (tone_list(loaded.chart) if tones else sections(loaded)).items()
        if (kept := [fact for fact in facts if not assumed or fact.source.basis != "manual" or fact.source.note])
    }
    if format == common.Format.JSON:
        rows = [
            {"section": title, "name": name, "about": about, "source": page or basis, "basis": basis, "note": note}
            for title, facts in tables.items()
            for name, about, (page, basis, note) in facts
        ]
        print(json.dumps({"schema": 1, "device": loaded.chart.name, "title": loaded.chart.title, "rows": rows}))
        return

    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(markup=False, highlight=False, emoji=False, width=common.terminal_width() or 132)
    console.print(f"{loaded.chart.title} ({loaded.chart.name})", style="bold")
    console.print(f"Pages are those of: {loaded.chart.manual or 'the chart file'}. Nothing was checked on hardware.")
    console.print("(related): from another model's manual, or public code. (assumed): our own reading.")
    styles = {"manual": "green", "related": "cyan", "assumed": "yellow"}
    for title, facts in tables.items():
        console.print(f"\n{title}", style="bold underline")
        table = Table(box=None, show_header=False, expand=True, pad_edge=False)
        for ratio in (2, 5, 3):
            table.add_column(ratio=ratio, overflow="fold")
        for name, about, source in facts:
            note = f": {source.note}" if source.note else ""
            table.add_row(name, about, Text(f"{source}{note}", styles[source.basis]))
        console.print(table)
    console.print(f"\nBuilt-in devices: {', '.join(DEVICES)}")
