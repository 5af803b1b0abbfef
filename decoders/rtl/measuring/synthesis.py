"""The area of a generated decoder, measured by yosys."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..generate import Hardware
from .tools import copied, failure_of, run_in, yosys_command

_BY_MODULE = (
    "synth_xilinx -nowidelut -top {top}; setattr -mod -unset top; tee -q -o modules.json stat -json; "
    "flatten; hierarchy -top {top}"
)
_FLAT = "design -load given; synth_xilinx -nowidelut -flatten -top {top}"
"""With retries every bit has adders of its own, and yosys takes hours over a flat design of a circuit."""

_REPORTS = "tee -q -o cells.json stat -json; tee -q -o path.txt ltp t:FD* t:RAM* t:SRL* t:*BUF* %u %u %u %n"

_LUTS_IN = {
    r"LUT\d|INV|SRL.*|RAM(32|64)X1S": 1,
    r"RAM(32|64)X1D|RAM128X1S": 2,
    r"RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
}
"""Small RAMs are made of LUTs too."""

_PARTS = {
    "unit": "check units",
    "datapath": "multiplexers and the syndrome test",
    "bit": "bit cells",
    "memory": "shared memory cells",
    "scales": "weighing the answers",
    "priors": "banks of priors",
    "fifo": "the bus",
    "registers": "the bus",
}
"""By the end of a module's name."""

_OTHER_PARTS = "control"


@dataclass(frozen=True)
class Area:
    """A decoder's cells on a Xilinx 7-series FPGA, after ``synth_xilinx -flatten -nowidelut``.

    A decoder with retries is synthesised one module at a time, without ``-flatten``.

    Attributes:
        cells: How many there are of each type.
        tool: The yosys that counted them.
        parts: The LUTs of each part of the design, the largest first. They are counted one module at a time,
            and so may add up to a little more than a flat design's `luts`.
        depth: The cells on the longest path between two registers, carry chains among them.
    """

    cells: Mapping[str, int]
    tool: str
    parts: Mapping[str, int] = field(default_factory=dict)
    depth: int | None = None

    def _count(self, pattern: str) -> int:
        return sum(count for kind, count in self.cells.items() if re.fullmatch(pattern, kind))

    @property
    def luts(self) -> int:
        """The look-up tables, with those that inverters, shift registers and small RAMs take."""
        return sum(luts * self._count(pattern) for pattern, luts in _LUTS_IN.items())

    @property
    def flip_flops(self) -> int:
        """The flip-flops of all kinds."""
        return self._count(r"FD[CPRS]E.*")

    @property
    def block_rams(self) -> int:
        """The block RAMs, of 18 or 36 kilobits as `cells` tells. yosys puts a long table of layers in one."""
        return self._count(r"RAMB(18|36).*")

    @property
    def dsps(self) -> int:
        """The multiplier slices."""
        return self._count(r"DSP48.*")

    @property
    def latches(self) -> int:
        """The number of latches, which should be 0 in a generated decoder."""
        return self._count(r"LD[CP]+E|.*(?i:dlatch).*")


def synthesise(hardware: Hardware) -> Area:
    """Run yosys on a generated decoder. A design of 50,000 LUTs takes several minutes.

    Args:
        hardware: From `generate_rtl`.

    Returns:
        Its LUTs, flip-flops and other cells.

    Raises:
        InputError: There is no yosys, or it failed.
    """
    command = yosys_command()
    with copied(hardware) as (folder, sources):
        steps = ["design -save given", _BY_MODULE, *[_FLAT] * (not hardware.model.settings.retries), _REPORTS]
        script = f"read_verilog {' '.join(sources)}; {'; '.join(steps).format(top=hardware.name)}"
        done = run_in(folder, [*command, "-q", "-p", script])
        try:
            report = json.loads((folder / "cells.json").read_text())
            depth = re.findall(r"length=(\d+)", (folder / "path.txt").read_text())[0]
            parts = _parts(folder / "modules.json", hardware.name)
            return Area(report["design"]["num_cells_by_type"], report["creator"], parts, int(depth))
        except (OSError, ValueError, LookupError):
            raise failure_of("yosys", done) from None


def _parts(report: Path, top: str) -> dict[str, int]:
    # Without a top module, yosys 0.23 leaves a comma before the last brace.
    modules = json.loads(re.sub(r",\s*}\s*$", "}", report.read_text()))["modules"]
    cells_of = {name.removeprefix("\\"): module["num_cells_by_type"] for name, module in modules.items()}
    luts: Counter[str] = Counter()
    open_modules = [(top, 1)]
    while open_modules:
        module, copies = open_modules.pop()
        # A module with parameters is called $paramod\NAME\VALUES, or $paramod$DIGEST\NAME.
        name = module.split("\\")[1] if module.startswith("$paramod") else module
        part = _PARTS.get(name.removeprefix(f"{top}_") if module != top else "", _OTHER_PARTS)
        luts[part] += copies * Area(cells_of[module], "").luts
        open_modules += [
            (kind, copies * count) for kind, count in cells_of[module].items() if kind in cells_of
        ]
    return dict((+luts).most_common())
