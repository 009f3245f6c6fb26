"""The first half of the core: the motion between frames, moving flags and cuts."""
