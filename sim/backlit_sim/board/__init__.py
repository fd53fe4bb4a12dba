"""The console's client, and the two things it can talk to: a serial port and the simulated gateware."""
