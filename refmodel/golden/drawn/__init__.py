"""Stimulus that is drawn from a block's ports alone, for a block that brings no random jobs of its own."""
