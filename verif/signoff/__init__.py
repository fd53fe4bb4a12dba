"""Coverage, mutation and soak: the evidence that the cores are right and that the benches would notice.

Neither the soak nor the mutants use the replay that speeds up long captures, so every clock is evaluated.
"""
