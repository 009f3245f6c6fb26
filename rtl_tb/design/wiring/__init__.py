"""How a core's own ports meet the declared ones."""
