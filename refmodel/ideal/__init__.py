"""The chip's blocks in float64, written from the mathematics."""
