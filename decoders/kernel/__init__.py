"""The compiled loops of the decoder. They work on plain arrays, many shots at a time."""
