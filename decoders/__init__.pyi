# The public API.
from .adapters.sinter import SinterDecoder as SinterDecoder
from .adapters.sinter import sinter_decoders as sinter_decoders
from .decoder import BatchDecoding as BatchDecoding
from .decoder import Decoder as Decoder
from .decoder import Decoding as Decoding
from .floors.choosing import ChosenSequence as ChosenSequence
from .floors.choosing import choose_sequence as choose_sequence
from .floors.floor import error_floor as error_floor
from .floors.plots import plot_floor as plot_floor
from .floors.report import Floor as Floor
from .floors.report import FloorPoint as FloorPoint
from .floors.report import WeightCount as WeightCount
from .rtl.generate import Hardware as Hardware
from .rtl.generate import generate_rtl as generate_rtl
from .rtl.golden import export_golden_vectors as export_golden_vectors
from .rtl.synthesis import Area as Area
from .rtl.synthesis import synthesise as synthesise
from .settings import Settings as Settings
from .simulation.plots import plot_comparison as plot_comparison
from .simulation.plots import plot_rates as plot_rates
from .simulation.point import Cost as Cost
from .simulation.point import Point as Point
from .simulation.pooling import pool as pool
from .simulation.recommendation import Recommendation as Recommendation
from .simulation.recommendation import SequenceTrial as SequenceTrial
from .simulation.recommendation import recommend as recommend
from .simulation.results_file import load_results as load_results
from .simulation.simulator import replay as replay
from .simulation.simulator import simulate as simulate

# isort: split
# For the packages above this one. These may change in any release.
from .choices import NOISES as NOISES
from .choices import Noise as Noise
from .decoder import syndrome_widths as syndrome_widths
from .decoder import working_bytes as working_bytes
from .rtl.golden import sample_syndromes as sample_syndromes
from .rtl.synthesis import yosys_command as yosys_command
from .settings import described_settings as described_settings
from .simulation.setup import describe_noise as describe_noise
