"""The cocotb bench and the plain one, and the harness that they share."""
