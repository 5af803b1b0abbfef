"""Covers: the Cover type, search, verification, the product theorems, latency and export."""

from .baselines import paper_b1_cover, paper_c2_cover
from .cover import Cover
from .exports import export
from .exports.picture import draw_layers
from .graph import conflict_graph
from .loading import load_cover
from .products import product_cover
from .quick_bounds import simple_bounds
from .searching import NoCoverError, Progress, SearchResult, search
from .theorems import Finding, verify_theorems
from .timing import Latency, latency
from .validity import InvalidCoverError, certify
from .verification import Verification, verify

__all__ = [
    "Cover",
    "Finding",
    "InvalidCoverError",
    "Latency",
    "NoCoverError",
    "Progress",
    "SearchResult",
    "Verification",
    "certify",
    "conflict_graph",
    "draw_layers",
    "export",
    "latency",
    "load_cover",
    "paper_b1_cover",
    "paper_c2_cover",
    "product_cover",
    "search",
    "simple_bounds",
    "verify",
    "verify_theorems",
]
