"""Golden vectors: stream declarations, cases and their files."""
