"""Icarus and Verilator behind one interface."""
