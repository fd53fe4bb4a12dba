"""Coverage, mutation and soak: the evidence that the cores are right and that the benches would notice."""
