"""`make bench`: size, Fmax and speed, each beside its target or its baseline."""
