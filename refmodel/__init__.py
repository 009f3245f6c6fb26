"""A bit-accurate model of a video encoder's sprite datapath."""
