# The public API.
from .catalogue import names as names
from .choices import Side as Side
from .code import Code as Code
from .code import CssCode as CssCode
from .code import ErrorModel as ErrorModel
from .constructions import bivariate_bicycle as bivariate_bicycle
from .constructions import cyclic as cyclic
from .constructions import generalised_bicycle as generalised_bicycle
from .constructions import hypergraph_product as hypergraph_product
from .constructions import lifted_product as lifted_product
from .constructions import repetition as repetition
from .constructions import surface as surface
from .constructions import toric as toric
from .cyclic_search import CyclicCandidate as CyclicCandidate
from .cyclic_search import cyclic_polynomials as cyclic_polynomials
from .errors import InputError as InputError
from .errors import InputWarning as InputWarning
from .graphs import ConflictGraph as ConflictGraph
from .matrix import MatrixLike as MatrixLike
from .polynomials import Bivariate as Bivariate
from .polynomials import circulant as circulant
from .polynomials import polynomial as polynomial
from .storage import CodeLike as CodeLike
from .storage import load as load
from .storage import save as save
from .storage import save_matrix as save_matrix

# isort: split
# For the packages above this one. These may change in any release.
from .choices import SIDES as SIDES
from .code import probabilities as probabilities
from .graphs import graph_of as graph_of
from .graphs import require_matrix as require_matrix
from .matrix import BinaryRows as BinaryRows
from .matrix import Matrix as Matrix
from .matrix import binary_array as binary_array
from .matrix import binary_rows as binary_rows
from .matrix import column_weights as column_weights
from .matrix import fingerprint as fingerprint
from .matrix import numeric_array as numeric_array
from .matrix import row_weights as row_weights
from .matrix import rows_that_meet as rows_that_meet
from .matrix import supports as supports
from .matrix import transposed as transposed
from .storage import alist_bytes as alist_bytes
from .storage import load_array as load_array
from .storage import save_array as save_array
