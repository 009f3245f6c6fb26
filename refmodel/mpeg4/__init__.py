"""Motion for an MPEG-4 Part 2 encoder: warping points, and a stream that any decoder can check them with."""
