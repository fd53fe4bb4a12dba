"""What every family's timing rules are made of: events, findings, margins, and stretches of a waveform."""
