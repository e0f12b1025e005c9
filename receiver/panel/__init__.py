"""The classroom panel: a web page that shows a receiver's events, and lessons to step through."""
