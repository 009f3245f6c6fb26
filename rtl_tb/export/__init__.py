"""Generated files: packages, headers, templates, and a prefix for their names."""
