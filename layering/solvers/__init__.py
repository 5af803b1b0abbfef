"""Tools that know nothing of a search: each takes a graph and gives an answer."""
