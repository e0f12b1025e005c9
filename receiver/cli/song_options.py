"""Options that `play` and `render` share."""

from typing import Annotated

import typer

FilesArgument = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="MIDI files, .syx, scripts, folders or .m3u playlists; - is stdin."),
]
StartOption = Annotated[
    str | None,
    typer.Option("--start", metavar="PLACE", help="Begin here: seconds, m:ss, bar12, or bar12:3 for a beat."),
]
EndOption = Annotated[
    str | None,
    typer.Option("--end", metavar="PLACE", help="Stop here: seconds, m:ss, or where bar12 or bar12:3 begins."),
]
TransposeOption = Annotated[
    int, typer.Option("--transpose", metavar="N", help="Semitones up, or down if negative. Drums stay.")
]
SpeedOption = Annotated[
    float, typer.Option("--speed", metavar="FACTOR", help="0.5 is half speed and 2 is double, at the same pitch.")
]
