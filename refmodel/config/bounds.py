"""Refuses a configuration whose words would not fit the model's own."""

from refmodel.config.settings import Config
from refmodel.errors import InputError


def refuse_overflow(config: Config) -> None:
    for signal, key in (("level", "level_frac"), ("cell value", "cell_frac")):
        if (bits := config.pixel_bits + getattr(config, key)) > 16:
            raise InputError(f"{signal} needs {bits} bits, over the limit of 16: lower {key} or pixel_bits")
