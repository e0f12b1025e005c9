"""A device's implementation chart as data: the model, and the reader of its TOML."""
