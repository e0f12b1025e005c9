"""Reverb and chorus. Every delay is longer than the stretch computed at once, so numpy can compute it in one call."""
