"""`backlit build`: make the iCEBreaker bitstream."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from backlit.board.protocol import PARTS
from backlit.files import written_whole


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("board", type=str.lower, choices=["icebreaker"], help="the board to build for")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.bin", help="the bitstream")
    parser.add_argument(
        "--part", type=str.lower, choices=PARTS, default=PARTS[0], help="the ADM part (default %(default)s)"
    )
    parser.add_argument(
        "--pcf", type=Path, metavar="FILE", help="pins and clock, in place of the project's own"
    )


def main(arguments: Namespace) -> int:
    from backlit.board.build import build, default_pcf  # --help need not wait for Amaranth

    with written_whole(arguments.output) as scratch:  # opened first, so that a bad path fails at once
        print(f"backlit: building with the {arguments.part.upper()} ...", file=sys.stderr)
        bitstream = build(part=arguments.part, pcf=arguments.pcf or default_pcf())
        scratch.write_bytes(bitstream.data)
    for resource, (used, available) in ("logic cells", bitstream.cells), ("block RAMs", bitstream.block_rams):
        print(f"{resource:<12} {used} of {available}")
    print(f"Fmax         {bitstream.fmax_mhz:.1f} MHz, for a clock of {bitstream.clock_mhz:g} MHz")
    print(f"wrote        {arguments.output}")
    return 0
