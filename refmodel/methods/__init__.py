"""Published methods to set beside the chip's. Not part of the public API."""
