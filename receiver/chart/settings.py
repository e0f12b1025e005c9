"""Power-on values: the chart's defaults with the user's `--set` choices on top."""

from collections.abc import Mapping, Sequence

from receiver.chart.model import Chart
from receiver.chart.toml_table import fold, offer
from receiver.errors import InputError

Setting = str | int | float | bool | Sequence[int | float]


def power_on_values(chart: Chart, choices: Mapping[str, Setting]) -> dict[str, list[int]]:
    """Each parameter's value, one for each part where it is a part's. "B2.volume" names one part, "volume" all."""
    values = {name: list(parameter.defaults) for name, parameter in chart.parameters.items()}
    settable = [chart.parameters[name] for name in chart.names("settings", "system", "part")]
    # A choice for one part wins over one for all, whichever was given first.
    for key, choice in sorted(choices.items(), key=lambda item: "." in item[0]):
        part, _, name = fold(key).rpartition(".")
        members = [parameter for parameter in settable if name and name in (parameter.name, parameter.group)]
        if not members:
            known = dict.fromkeys(parameter.group or parameter.name for parameter in settable)
            raise InputError(f"{chart.name} has no setting {key!r}; {offer(name, known)}")
        listed = isinstance(choice, Sequence) and not isinstance(choice, str)
        texts = [str(item) for item in choice] if listed else str(choice).split(",")  # type: ignore[union-attr]
        if len(texts) != len(members):
            wanted = "one value" if len(members) == 1 else f"{len(members)} values, separated by commas"
            raise InputError(f"setting {name}: got {len(texts)}; give {wanted}")
        for parameter, text in zip(members, texts, strict=True):
            for index in [_part_index(chart, key, parameter.scope)] if part else range(len(parameter.defaults)):
                value = values[parameter.name][index] = parameter.parse(text)
                for other, column in parameter.loads.items():
                    values[other][index] = column[value - parameter.low]
    return values


def _part_index(chart: Chart, key: str, scope: str) -> int:
    part, _, name = key.rpartition(".")
    if scope != "part":
        raise InputError(f"setting {key}: {name} belongs to the whole device, so give it with no part name")
    names = [fold(known) for known in chart.part_names]
    if fold(part) not in names:
        raise InputError(f"setting {key}: there is no part {part!r}; {offer(part, chart.part_names)}")
    return names.index(fold(part))
