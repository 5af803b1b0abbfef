"""Compiling a generated decoder with the machine's C compiler, and loading the result."""

import ctypes
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ...support import InputError, first_line, write_files

_COMPILERS = ("cc", "gcc", "clang")

_FLAGS = ("-std=c11", "-O2", "-shared", "-fPIC")


def compiler_command() -> list[str]:
    """The compiler that the environment variable CC names, or else the first that is on the PATH."""
    if named := shlex.split(os.environ.get("CC", "")):
        if shutil.which(named[0]) is None:
            raise InputError(f"this needs a C compiler, and CC names {named[0]}, which was not found")
        return named
    if found := next(filter(shutil.which, _COMPILERS), None):
        return [found]
    raise InputError(
        "this needs a C compiler: install GCC or Clang, or name one in the environment variable CC; "
        "`Decoder` needs none"
    )


def loaded_library(compiler: list[str], files: Mapping[str, str]) -> ctypes.CDLL:
    """The library that these files compile to. It uses every instruction that this CPU has."""
    # Every 64-bit ARM has NEON, and not all of its compilers know -march=native.
    native = ["-march=native"] if platform.machine().lower() in ("x86_64", "amd64") else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        sources = [path for path in write_files(Path(folder), files) if path.suffix == ".c"]
        library = Path(folder, "decoder.so")
        command = [compiler[0], *_FLAGS, *native, *compiler[1:], *map(str, sources), "-o", str(library)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            lines = done.stderr.strip().splitlines() or ["it gave no reason"]
            complaint = next((line for line in lines if "error" in line), lines[-1])
            raise InputError(f"{compiler[0]} could not compile the decoder: {complaint[:200]}")
        try:
            return ctypes.CDLL(str(library))
        except OSError as error:
            raise InputError(f"the compiled decoder cannot be loaded: {first_line(error)}") from None
