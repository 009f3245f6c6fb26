"""The Verilated chip as a port for the driver, and the sprites made through it."""
