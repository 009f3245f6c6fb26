"""The bit-accurate blocks, one file each. Integers only, and no I/O."""
