"""Yosys, as proofs and synthesis both use it."""
