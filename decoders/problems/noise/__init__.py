"""The kinds of noise, one to a file, behind one protocol."""
