"""Reverb and chorus. Every delay is longer than the stretch computed at once, which is what lets them vectorise."""
