"""Raw YUV and Y4M, from a file or a pipe. They are cut into frames here, so that nothing is read ahead."""
