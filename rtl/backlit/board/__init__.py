"""The iCEBreaker design, and the flow that builds it. Its interface is the `backlit` command."""
