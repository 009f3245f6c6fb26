"""The whole chip in simulation: its benches, and a system in which firmware drives it."""
