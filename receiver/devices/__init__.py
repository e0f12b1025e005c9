"""One folder for each instrument: its chart as TOML, and code only for what a chart cannot say."""
