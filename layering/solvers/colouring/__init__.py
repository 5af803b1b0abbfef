"""Finding and evening out covers, as colourings of the conflict graph."""
