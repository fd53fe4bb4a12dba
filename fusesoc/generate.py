"""The FuseSoC generator `backlit`: writes a core's Verilog, or the iCEBreaker design's netlist.

FuseSoC runs it with the `python3` on PATH, which must have both backlit and FuseSoC.
"""

import sys
from pathlib import Path

try:
    from fusesoc.capi2.generator import Generator  # type: ignore[import-untyped]

    from backlit.board.build import synthesise
    from backlit_sim.cli import main
except ModuleNotFoundError as error:
    sys.exit(
        f"backlit: {sys.executable} lacks {error.name}: activate an environment with backlit and fusesoc"
    )

generator = Generator()
parameters = dict(generator.config)
if "icebreaker_with" in parameters:
    netlist = synthesise(part=parameters["icebreaker_with"], folder=Path())
    generator.add_files([netlist], file_type="jsonNetlist")
elif "chip" in parameters:
    chip = str(parameters.pop("chip"))
    options = [f"--{name.replace('_', '-')}={value}" for name, value in parameters.items()]
    file = f"{parameters.get('name', chip)}.v"
    if status := main(["export", chip, f"--output={file}", *options]):
        sys.exit(status)
    generator.add_files([file], file_type="verilogSource")
else:
    sys.exit(f"backlit: {generator.vlnv} needs the parameter `chip`, as in `chip: mic2844a`")
generator.write()
Path("FUSESOC_IGNORE").touch()  # or a library that holds this build folder would list the generated core
