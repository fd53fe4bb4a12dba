"""Reference models, timing rules and currents of the chips. Nothing here depends on the RTL."""
