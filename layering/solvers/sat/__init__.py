"""Models for CP-SAT, and clauses for SAT solvers."""
