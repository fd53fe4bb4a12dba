"""VCD files, and the GTKWave save files that go with them."""
