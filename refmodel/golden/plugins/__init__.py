"""Users' own blocks, replacements for ours, and picture filters. docs/plugins.md describes them."""
