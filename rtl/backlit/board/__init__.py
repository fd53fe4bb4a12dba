"""The iCEBreaker design, and the flow that builds and flashes it. Its interface is the `backlit` command."""
