"""A serial line that spoils one byte."""

from itertools import count

#: What becomes of the byte.
FAULTS = {
    "damaged": lambda byte: bytes([byte ^ 1]),
    "lost": lambda byte: b"",
    "doubled": lambda byte: bytes([byte, byte]),
    "after a Ctrl-C": lambda byte: bytes([3, byte]),
    "after a CR": lambda byte: bytes([13, byte]),
}


class NoisyLink:
    """The simulated board's link, but for the `fault` in the bytes at `places`, "to" or "from" the board."""

    def __init__(self, board, direction, fault, places):
        self.name, self.longest_wait, self.wait = board.name, board.longest_wait, board.wait
        self.spoiled = 0
        self._board, self._direction, self._fault, self._places = board, direction, FAULTS[fault], places
        self._counter, self._arrived = count(), b""

    def write(self, data):
        self._board.write(self._carry(data, "to"))

    def read_until(self, ending):
        while ending not in self._arrived and (more := self._board.read_until(ending[-1:])):
            self._arrived += self._carry(more, "from")
        before, found, self._arrived = self._arrived.partition(ending)
        return before + found

    def _carry(self, data, direction):
        if direction != self._direction:
            return data
        carried = b""
        for byte in data:
            is_spoiled = next(self._counter) in self._places
            self.spoiled += is_spoiled
            carried += self._fault(byte) if is_spoiled else bytes([byte])
        return carried
