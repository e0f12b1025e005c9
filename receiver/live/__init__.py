"""A receiver on the wall clock: sources feed a `Session`, and listeners read its events."""
