"""What the Python and the SystemVerilog scoreboards share: predicting jobs, and checking transfers against them."""
