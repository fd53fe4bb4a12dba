"""Reference models, timing rules and currents of the three chips. Nothing here depends on the RTL."""
