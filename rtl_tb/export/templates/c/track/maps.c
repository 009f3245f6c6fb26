/* ---- Projective maps in whole numbers. Model: refmodel/fixed/homography.py. ---- */

enum { ENTRY_BITS = 96 }; /* so that a sum of products of two entries fits a `wide` */

typedef struct {
    wide x, y;
} corner;

void chip_map_from_fixed(chip_map *map, const int64_t entries[9]) {
    int n;
    for (n = 0; n < 9; n++) wide_set(&map->entries[n], entries[n]);
}

/* (x, y) goes to (scale x + across, scale y + down) / depth. */
static void map_scaling(chip_map *map, int32_t scale, int32_t across, int32_t down, int32_t depth) {
    int n;
    for (n = 0; n < 9; n++) {
        wide_set(&map->entries[n], n == 0 || n == 4 ? scale : n == 2 ? across : n == 5 ? down : n == 8 ? depth : 0);
    }
}

/* A map is unchanged by a positive factor, so its entries are cut to a length far finer than any register. */
static void map_shorten(chip_map *map) {
    int excess = 0, n;
    for (n = 0; n < 9; n++) {
        const int over = map->entries[n].length > ENTRY_BITS / 32 ? wide_bits(&map->entries[n]) - ENTRY_BITS : 0;
        if (over > excess) excess = over;
    }
    for (n = 0; n < 9 && excess; n++) wide_round_off(&map->entries[n], excess);
}

/* `first`, and then `second`. The product may not be an operand. */
static void map_product(chip_map *product, const chip_map *second, const chip_map *first) {
    int row, column, step;
    for (row = 0; row < 9; row += 3) {
        for (column = 0; column < 3; column++) {
            wide *entry = &product->entries[row + column];
            wide_trim(entry, 0, false);
            for (step = 0; step < 3; step++) {
                wide_add_product(entry, &second->entries[row + step], &first->entries[3 * step + column]);
            }
        }
    }
    map_shorten(product);
}

/* (third second) first. The result may be an operand. */
static void map_between(chip_map *result, const chip_map *third, const chip_map *second, const chip_map *first) {
    chip_map later, whole;
    map_product(&later, third, second);
    map_product(&whole, &later, first);
    *result = whole;
}

/* The adjugate: the inverse, up to a factor. The result may not be the operand. */
static void map_inverse(chip_map *inverse, const chip_map *map) {
    static const unsigned char factors[9][4] = {{4, 8, 5, 7}, {2, 7, 1, 8}, {1, 5, 2, 4}, {5, 6, 3, 8}, {0, 8, 2, 6},
                                                {2, 3, 0, 5}, {3, 7, 4, 6}, {1, 6, 0, 7}, {0, 4, 1, 3}};
    const wide *e = map->entries;
    int n;
    for (n = 0; n < 9; n++) {
        const unsigned char *at = factors[n];
        wide_cross(&inverse->entries[n], &e[at[0]], &e[at[1]], &e[at[2]], &e[at[3]]);
    }
    map_shorten(inverse);
}

static bool map_is_identity(const chip_map *map) {
    int n;
    for (n = 0; n < 9; n++) {
        if (wide_narrow(&map->entries[n]) != (n % 4 == 0)) return false;
    }
    return true;
}

/* The pixels on which a picture's corners land; false if one is past the horizon. */
static bool map_corners(const chip_map *map, const chip_picture *picture, corner corners[4]) {
    wide x, y, landed[3];
    int n, row;
    for (n = 0; n < 4; n++) {
        wide_set(&x, n & 1 ? picture->width - 1 : 0);
        wide_set(&y, n & 2 ? picture->height - 1 : 0);
        for (row = 0; row < 3; row++) {
            landed[row] = map->entries[3 * row + 2];
            wide_add_product(&landed[row], &map->entries[3 * row], &x);
            wide_add_product(&landed[row], &map->entries[3 * row + 1], &y);
        }
        if (landed[2].negative || !landed[2].length) return false;
        wide_divide(&corners[n].x, &landed[0], &landed[2]);
        wide_divide(&corners[n].y, &landed[1], &landed[2]);
    }
    return true;
}

/* How far a coordinate is from another and some pixels more, up to 2^20. */
static int32_t gap(const wide *mine, const wide *theirs, uint32_t more) {
    wide difference, pixels;
    wide_set(&pixels, more);
    wide_subtract(&difference, mine, theirs);
    wide_subtract(&difference, &difference, &pixels);
    return wide_bits(&difference) > 20 ? 1 << 20 : (int32_t)wide_limb(&difference, 0);
}

static void to_pixels(chip_map *map, uint32_t width, uint32_t height, uint32_t shift) {
    map_scaling(map, 1 << shift, (int32_t)(width >> 1), (int32_t)(height >> 1), 1);
}

static void from_pixels(chip_map *map, uint32_t width, uint32_t height, uint32_t shift) {
    map_scaling(map, 1, -(int32_t)(width >> 1), -(int32_t)(height >> 1), 1 << shift);
}

void chip_map_to_fixed(const chip_map *map, int frac, int64_t entries[9]) {
    wide last = map->entries[8];
    int n;
    if (last.negative || !last.length) wide_set(&last, 1); /* an origin past the horizon saturates */
    for (n = 0; n < 9; n++) entries[n] = wide_ratio(&map->entries[n], frac, &last);
}

/* A warper that truncates falls short by half a step on average, so its translations, P2 and P5, are set that far ahead. */
static int32_t lead(int param, uint32_t shift) {
    return TRUNCATING > 0 && param % 3 == 2 ? (1 << CHIP_PARAM_FRAC) >> (shift + CHIP_PHASE_BITS + 1) : 0;
}

uint32_t chip_map_to_registers(const chip_map *map, uint32_t source_width, uint32_t source_height,
                               uint32_t target_width, uint32_t target_height, int32_t p[8]) {
    const uint32_t shift = chip_shift_for(source_width, source_height);
    chip_map from, to;
    int64_t entries[9];
    int n;
    from_pixels(&from, target_width, target_height, shift);
    to_pixels(&to, source_width, source_height, shift);
    map_between(&to, &from, map, &to);
    chip_map_to_fixed(&to, CHIP_PARAM_FRAC, entries);
    for (n = 0; n < 8; n++) {
        entries[n] += lead(n, shift);
        p[n] = entries[n] < CHIP_P0_MIN ? CHIP_P0_MIN : entries[n] > CHIP_P0_MAX ? CHIP_P0_MAX : (int32_t)entries[n];
    }
    return shift;
}

/* The exact map that P0 to P7 stand for, between two pictures of one size. */
static void map_from_registers(chip_map *map, const int32_t p[8], const chip_picture *picture) {
    const uint32_t shift = chip_shift_for(picture->width, picture->height);
    chip_map from, to;
    int n;
    for (n = 0; n < 9; n++) wide_set(&map->entries[n], n < 8 ? p[n] - lead(n, shift) : 1 << CHIP_PARAM_FRAC);
    to_pixels(&to, picture->width, picture->height, shift);
    from_pixels(&from, picture->width, picture->height, shift);
    map_between(map, &to, map, &from);
}
