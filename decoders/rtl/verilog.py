"""The words and phrases of Verilog that the templates cannot make themselves."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...support import Indices, InputError, quoted

_KEYWORDS = frozenset(
    """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before
    begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class
    clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign
    default defparam design disable dist do edge else end endcase endchecker endclass endclocking endconfig
    endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram endproperty
    endsequence endspecify endtable endtask enum event eventually expect export extends extern final
    first_match for force foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff
    ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside
    instance int integer interconnect interface intersect join join_any join_none large let liblist library
    local localparam logic longint macromodule matches medium modport module nand negedge nettype new
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge
    primitive priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect
    pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on release
    repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until
    s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve specify
    specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on
    sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri
    tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use
    uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within
    wor xnor xor bool wreal
    """.split()  # noqa: SIM905
)
"""SystemVerilog's too, since many tools read every file as that; and two that Icarus adds."""

_PORTS = (
    "clk",
    "rst",
    "in_valid",
    "in_ready",
    "syndrome",
    "out_valid",
    "out_ready",
    "correction",
    "converged",
    "steps",
)
_STREAM_PORTS = ("detectors", "in_last", "flips", "out_last")
_LINE = 90


class Source(NamedTuple):
    """One input of a multiplexer, and the layers that select it."""

    signal: str
    layers: list[int]


def selected(target: str, bits: int, sources: Sequence[Source], by: str = "layer") -> str:
    """The lines that declare a multiplexer."""
    *others, default = sources
    if not others:
        return f"    wire [{bits - 1}:0] {target} = {default.signal};"
    cases = [(", ".join(map(str, source.layers)), source.signal) for source in others]
    lines = [
        f"        {layers}: {target} = {signal};" for layers, signal in [*cases, ("default", default.signal)]
    ]
    return "\n".join(
        [f"    reg  [{bits - 1}:0] {target};", f"    always @* case ({by})", *lines, "    endcase"]
    )


def connected(names: Iterable[str], prefix: str = "") -> str:
    """Ports that are connected to the signals of their own names."""
    return "\n        ".join(
        textwrap.wrap(", ".join(f".{prefix}{name}({prefix}{name})" for name in names), _LINE)
    )


def in_bytes(bits: int) -> int:
    """So many bits, rounded up to whole bytes."""
    return -(-bits // 8) * 8


def renamed(sources: Sequence[Source], suffix: str) -> list[Source]:
    """The same multiplexer, of the signals whose names go on so."""
    return [Source(source.signal + suffix, source.layers) for source in sources]


def extended(signal: str, zeros: int) -> str:
    """A signal with so many zeros above it."""
    return f"{{{zeros}'d0, {signal}}}" if zeros else signal


def module_name(name: object, is_stream: bool = False, other_ports: Iterable[str] = ()) -> str:
    """The name, if a module and its files can have it."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,99}", name):
        raise InputError(
            "the name must be a Verilog identifier: up to 100 letters, digits and underscores, with "
            f"no digit first; not {quoted(name)}"
        )
    if name in _KEYWORDS or name in (*_PORTS, *_STREAM_PORTS * is_stream, *other_ports):
        raise InputError(
            f"the name {name!r} is a Verilog keyword or one of the decoder's ports; choose another"
        )
    return name


def listed(pattern: str, numbers: Iterable[int], separator: str = ", ", first: str | None = None) -> str:
    """The pattern filled with each number, wrapped over lines."""
    items = [*([first] if first else []), *(pattern % number for number in numbers)]
    return "\n            ".join(textwrap.wrap(separator.join(items), _LINE, break_long_words=False))


def ranges(numbers: Indices) -> str:
    """Numbers for a page, with runs shortened, and a minus sign alone for each that is negative."""
    runs = np.split(numbers, np.flatnonzero((np.diff(numbers) != 1) | (numbers[:-1] < 0)) + 1)
    return ", ".join(
        "−" if run[0] < 0 else f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs
    )


def signed_list(values: Iterable[int], bits: int) -> str:
    """Sized, signed constants."""
    return ", ".join(f"{'-' * (value < 0)}{bits}'sd{abs(value)}" for value in values)


def loss_terms(factor: int, size_bits: int) -> str:
    """size · (64 − factor) + 31 as a sum of shifts.

    Its 64ths, rounded down, are what the factor takes off.
    """
    shifted = [f"({{6'd0, size}} << {place})" for place in range(7) if (64 - factor) >> place & 1]
    return " + ".join([*shifted, f"{size_bits + 6}'d31"])
