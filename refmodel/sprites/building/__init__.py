"""The second half of the core: frames are registered to a sprite and blended in."""
