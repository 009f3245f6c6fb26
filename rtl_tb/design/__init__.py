"""A user's sources: reading them, finding their parts, and wiring their ports to a block's."""


def __getattr__(name: str) -> object:
    """The first manual imports `load_design` from here. It is late because the benches import this package's parts."""
    if name not in ("Design", "Rtl", "load_design"):
        raise AttributeError(name)
    from rtl_tb.design import loading

    return getattr(loading, name)
