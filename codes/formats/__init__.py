"""One module a file format. Each turns bytes into a matrix or a code, and back."""
