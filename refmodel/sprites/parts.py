"""Which parts a configuration gives the core."""

from collections.abc import Callable, Iterable

from refmodel.arrays import Bools, Floats
from refmodel.config.settings import Config
from refmodel.datapath import Datapath
from refmodel.errors import InputError
from refmodel.sprites.building.draft import Steps, count_in
from refmodel.sprites.building.registration import Registrar, chained, guarded_start
from refmodel.sprites.core import Parts
from refmodel.sprites.decisions import Decide, freely
from refmodel.sprites.papers.starts import inherit, ranked_points, vote
from refmodel.sprites.tracking.follower import Method
from refmodel.sprites.tracking.rivals import cameras_motion

MASKED_BLENDS = ("masked", "reliability")
ShowWeights = Callable[[int, Floats], None]  # takes a frame's number, and the weight of each of its pixels


def check_masks(config: Config, given: bool) -> None:
    if given and config.blend not in MASKED_BLENDS:
        raise InputError(f"blend = {config.blend} uses no masks: add --set blend=masked or --set blend=reliability")
    if not given and config.blend in MASKED_BLENDS:
        raise InputError(f"blend = {config.blend} needs masks: run refmodel sprite with --masks DIR")


def tracking_method(config: Config) -> Method:
    if config.start == "vote":
        return Method(ranked_points, vote, far=None)
    if config.start == "inherit":
        return Method(near=inherit, far=None)
    return Method(judge=cameras_motion if config.guards else None)


def registrar_for(datapath: Datapath, decide: Decide = freely) -> Registrar:
    config = datapath.config
    start = vote if config.start == "vote" else guarded_start if config.guards else inherit
    return Registrar(datapath, start if config.register else None, decide)


def parts_for(
    datapath: Datapath,
    registrar: Registrar | None = None,
    masks: Iterable[Bools] | None = None,
    show_weights: ShowWeights | None = None,
) -> Parts:
    config, registrar = datapath.config, registrar or registrar_for(datapath)
    check_masks(config, masks is not None)
    steps = Steps(registrar.place if config.register else chained, count_in, registrar.decide)
    if config.motion != "gme" or config.blend != "counter":
        from refmodel.sprites.papers.baselines import Baselines

        papers = Baselines(datapath, masks, show_weights)
        steps = Steps(papers.place if config.motion == "poc" else steps.place, papers.blend, steps.decide)
    return Parts(tracking_method(config), steps)
