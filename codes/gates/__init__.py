"""The gates that measure a code's checks, their schedule, and the memory circuit that follows from it."""
