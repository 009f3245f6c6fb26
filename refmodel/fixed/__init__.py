"""Fixed-point numbers: formats, rounding and saturation. Knows nothing of video."""
