"""Error rates: experiments, their workers, and what is done with the counts."""
