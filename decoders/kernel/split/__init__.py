"""The kernel of the split model: detector rows, tie rows, and lanes that are refilled as their shots end."""
