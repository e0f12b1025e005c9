from typing import Annotated

import typer

from receiver.cli import common
from receiver.errors import InputError

_INSTRUMENTS = ("casio-pl40r", "roland-fp30", "yamaha-dx7s")


def compare(
    file: common.FileArgument,
    devices: Annotated[
        list[str] | None,
        typer.Option(
            "--device",
            "-d",
            metavar="DEVICE",
            help="Repeatable. One alone is compared with casio-pl40r. Default: casio-pl40r, roland-fp30, yamaha-dx7s.",
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="[DEVICE:]NAME=VALUE", help="Change a setting of all devices, or of one."),
    ] = None,
    before: common.BeforeOption = None,
    format: common.FormatOption = common.Format.TEXT,
    every: Annotated[bool, typer.Option("--all", help="List repeats one by one.")] = False,
    file_port: common.FilePortOption = None,
    encoding: common.EncodingOption = None,
) -> None:
    """Show where devices would treat the same stream differently."""
    import json
    from dataclasses import replace

    from receiver.cli.setup import read_and_warn, read_setup
    from receiver.devices.catalog import full_name
    from receiver.devices.loader import load_device
    from receiver.run.setup import parse_settings
    from receiver.tracing import compare_report
    from receiver.tracing.compare import compare

    chosen = [name for names in devices or _INSTRUMENTS for name in names.split(",")]
    if len(chosen) == 1 and load_device(chosen[0]) is not load_device(common.DEFAULT_DEVICE):
        chosen.insert(0, common.DEFAULT_DEVICE)
    if len(chosen) == 1:
        raise InputError("compare needs two devices; give --device again")
    names = [load_device(device).chart.name for device in chosen]
    own: dict[str, dict[str, str]] = {name: {} for name in names}
    for key, value in parse_settings(settings).items():
        owner, _, setting = key.rpartition(":")
        if owner and owner not in own:
            owner = full_name(owner) or owner
        if owner and owner not in own:
            raise InputError(f"--set {key}: {owner} is not being compared; these are: {', '.join(names)}")
        for name in [owner] if owner else names:
            own[name][setting] = value
    shared = read_setup(None, None, None, before, encoding=encoding)
    setups = [replace(shared, device=device, settings=own[name]) for device, name in zip(chosen, names, strict=True)]
    stream = read_and_warn(file, encoding, file_port)
    differences = compare(setups, stream)
    if format == common.Format.JSON:
        print(json.dumps(compare_report.as_dict(differences, names, stream)))
    else:
        print(*compare_report.lines(differences, names, stream, grouped=not every), sep="\n")
