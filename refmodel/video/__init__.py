"""Readers, writers and the built-in scene."""
