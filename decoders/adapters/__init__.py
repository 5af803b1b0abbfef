"""The decoder inside other tools."""
