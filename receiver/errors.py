"""The one exception that means "the input is at fault, not the program"."""


class InputError(ValueError):
    """A file, chart, setting or argument cannot be used. The text is one line that names the cause and the place."""
