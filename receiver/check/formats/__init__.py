"""Reports written out: for a terminal, for programs, for CI systems and for a browser."""
