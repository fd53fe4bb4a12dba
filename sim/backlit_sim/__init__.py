"""Captures in, engines, waves and reports out, and the `backlit` command."""
