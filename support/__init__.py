"""Helpers that know nothing of codes: errors, limits, files, compilation, random streams and the clock."""

import lazy_loader

# A name is imported at its first use, from where __init__.pyi says, so that `layercover --help` stays quick.
__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)
