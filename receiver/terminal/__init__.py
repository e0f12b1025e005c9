"""What `listen` and `play` show in a terminal, and the keys that they take."""
