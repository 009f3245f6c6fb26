"""Every word length and threshold, once."""
