"""A digest of the sources, which tells one release from another even under one version number."""

import hashlib
import importlib
from pathlib import Path


def _sources_digest() -> str:
    digest = hashlib.sha256()
    for name in ("support", "codes", "layering", "decoders"):
        [folder] = map(Path, importlib.import_module(f"..{name}", __package__).__path__)
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


SOURCES_DIGEST = _sources_digest()
