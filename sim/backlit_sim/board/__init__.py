"""The computer's side of the iCEBreaker: finding it on USB, flashing it, and talking to its console."""
