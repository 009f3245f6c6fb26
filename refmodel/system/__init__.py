"""The whole chip as a system sees it: registers, layouts in memory, a model at that level, and system vectors."""
