from .searching import search
from .verification import verify
