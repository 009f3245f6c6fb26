"""A port file's AXI4-Lite registers and AXI4 memories."""
