# The public API.
from .constraints import Constraints as Constraints
from .cover import Cover as Cover
from .files.exporting import export as export
from .files.picture import draw_layers as draw_layers
from .files.proof import export_proof as export_proof
from .files.reading import load_cover as load_cover
from .graph import conflict_graph as conflict_graph
from .paper.baselines import paper_b1_cover as paper_b1_cover
from .paper.baselines import paper_c2_cover as paper_c2_cover
from .paper.latency import Latency as Latency
from .paper.latency import latency as latency
from .paper.products import product_cover as product_cover
from .paper.theorems import Finding as Finding
from .paper.theorems import verify_theorems as verify_theorems
from .proofs.claims import Verification as Verification
from .proofs.claims import certify as certify
from .proofs.claims import verify as verify
from .proofs.layers import InvalidCoverError as InvalidCoverError
from .proofs.simple_bounds import simple_bounds as simple_bounds
from .searching.result import NoCoverError as NoCoverError
from .searching.result import Progress as Progress
from .searching.result import SearchResult as SearchResult
from .searching.search import search as search
from .solvers.factoring import product_factors as product_factors

# isort: split
# For the packages above this one. These may change in any release.
from .choices import EXPORT_FORMATS as EXPORT_FORMATS
from .choices import METHODS as METHODS
from .choices import ExportFormat as ExportFormat
from .choices import Method as Method
from .files.exporting import render as render
from .files.hardware import index_width as index_width
from .files.hardware import memory_file as memory_file
from .files.picture import encoded as encoded
from .files.picture import image_kind as image_kind
from .files.request import identifier as identifier
from .ordering import Overlaps as Overlaps
from .ordering import overlaps as overlaps
from .ordering import untangle as untangle
from .proofs.layers import faults as faults
from .proofs.layers import for_cover as for_cover
from .proofs.layers import stamped as stamped
from .record import LayerSequence as LayerSequence
from .record import Record as Record
from .searching.search import default_cover as default_cover
from .solvers.symmetry.subgroups import automorphisms as automorphisms
