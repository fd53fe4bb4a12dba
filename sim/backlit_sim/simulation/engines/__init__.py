"""Ways to simulate the RTL. All give the same trace."""
