"""Error models of circuits."""
