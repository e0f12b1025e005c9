"""Which findings `synthrx fix` can repair, and the facts that decide it.

`marks.py` gives each finding its `repair`, and `fix` acts on that mark alone. The other modules answer the questions
that both must ask, such as which channel is free, so the two cannot disagree. Nothing here changes a song.
"""
