"""The fields of a sprite cell. A cell memory is an array indexed [field, y, x]."""

CELL_FIELDS = (
    *("sprite_y", "sprite_u", "sprite_v", "count"),
    *("candidate_y", "candidate_u", "candidate_v", "candidate_count"),
    "provisional",  # the cell has been seen only under a flag
)
SPRITE, COUNT, CANDIDATE, CANDIDATE_COUNT, PROVISIONAL = 0, 3, 4, 7, 8
