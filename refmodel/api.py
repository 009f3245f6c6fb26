"""The public API. Later releases keep these names working; every other module may change."""

from refmodel.config.files import load_config
from refmodel.config.settings import Config
from refmodel.errors import InputError
from refmodel.golden.api import Frame, Scoreboard, StoredCase, load_case, load_set
from refmodel.golden.beats import Beats

__all__ = ["Beats", "Config", "Frame", "InputError", "Scoreboard", "StoredCase", "load_case", "load_config", "load_set"]
