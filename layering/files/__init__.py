"""Reading covers, and exporting them for people and for hardware."""
