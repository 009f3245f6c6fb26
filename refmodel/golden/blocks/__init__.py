"""Each block's ports, and its model in terms of them."""
