"""`backlit build`: make the iCEBreaker bitstream."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from backlit.board.protocol import PARTS, SOURCES
from backlit.files import written_whole

from ..outputs import refuse_overwriting_input


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("board", type=str.lower, choices=["icebreaker"], help="the board to build for")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.bin", help="the bitstream")
    parser.add_argument(
        "--part", type=str.lower, choices=PARTS, default=PARTS[0], help="the ADM part (default %(default)s)"
    )
    parser.add_argument(
        "--source",
        type=str.lower,
        choices=SOURCES,
        default=SOURCES[0],
        help="the input pins in use from power-up, to stand in for that chip (default %(default)s)",
    )
    parser.add_argument("--pcf", type=Path, metavar="FILE", help="pins, in place of the project's own")


def main(arguments: Namespace) -> int:
    from backlit.board.build import build, default_pcf  # --help need not wait for Amaranth

    pcf = arguments.pcf or default_pcf()
    refuse_overwriting_input(pcf, arguments.output)
    with written_whole(arguments.output) as scratch:  # opened first, so that a bad path fails at once
        print(f"backlit: building with the {arguments.part.upper()} ...", file=sys.stderr)
        bitstream = build(part=arguments.part, source=arguments.source, pcf=pcf)
        scratch.write_bytes(bitstream.data)
    for resource, (used, available) in ("logic cells", bitstream.cells), ("block RAMs", bitstream.block_rams):
        print(f"{resource:<12} {used} of {available}")
    print(f"Fmax         {bitstream.fmax_mhz:.1f} MHz, for a clock of {bitstream.clock_mhz:g} MHz")
    print(f"wrote        {arguments.output}")
    return 0
