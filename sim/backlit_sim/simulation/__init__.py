"""Puts a stimulus on a core's clock, simulates the RTL, and compares it with the model."""
