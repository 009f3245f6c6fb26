"""The drawing of the built-in scene."""
