"""All that is compiled. It works on plain arrays, many shots at a time."""
