"""The published methods, as parts that are passed to the core."""
