"""How a shot splits into sprites."""

from refmodel.sprites.host.partition.parts import Part, limits_for, plan_sprites

__all__ = ["Part", "limits_for", "plan_sprites"]
