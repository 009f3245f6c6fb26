"""Area and clock rate on an ECP5-85, through Yosys and nextpnr."""
