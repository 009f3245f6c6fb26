/* ---- The shared memory, and what the processor does to pictures when the near search fails. ---- */

static void *at(const chip_tracker *t, uint32_t offset) { return (unsigned char *)t->setup.memory + offset; }

static uint32_t address_of(const chip_tracker *t, uint32_t offset) { return t->setup.address + offset; }

static uint16_t *line_of(const chip_tracker *t, const chip_picture *picture, uint32_t y) {
    return (uint16_t *)at(t, picture->offset + y * picture->stride);
}

/* The mean of four samples, two pixels apart, of each 4x4 square. */
static void make_thumbnail(const chip_tracker *t, const chip_picture *picture, const chip_picture *small) {
    uint32_t x, y;
    for (y = 0; y < small->height; y++) {
        const uint16_t *upper = line_of(t, picture, 4 * y), *lower = line_of(t, picture, 4 * y + 2);
        uint16_t *means = line_of(t, small, y);
        for (x = 0; x < small->width; x++, upper += 4, lower += 4) {
            means[x] = (uint16_t)((upper[0] + upper[2] + lower[0] + lower[2] + 2) >> 2);
        }
    }
}

/* In sixteenths of a grey level. */
typedef struct {
    int32_t mean, deviation;
} light;

/* Over every fourth pixel each way at which the target is not blank. */
static int32_t mean_distance(const chip_tracker *t, const chip_picture *picture, const chip_picture *target,
                             int32_t from) {
    int32_t total = 0, count = 0;
    uint32_t x, y;
    for (y = 0; y < picture->height; y += 4) {
        const uint16_t *levels = line_of(t, picture, y), *seen = line_of(t, target, y);
        for (x = 0; x < picture->width; x += 4) {
            if (!seen[x]) continue;
            total += magnitude(levels[x] * 16 / GREY - from);
            count++;
        }
    }
    return count ? total / count : 0;
}

static light light_of(const chip_tracker *t, const chip_picture *picture, const chip_picture *target) {
    light found;
    found.mean = mean_distance(t, picture, target, 0);
    found.deviation = mean_distance(t, picture, target, found.mean);
    if (!found.deviation) found.deviation = 1;
    return found;
}

/* If the light has changed, writes the target with the source's mean and mean deviation. */
static bool relight(const chip_tracker *t, const chip_picture *source, const chip_picture *target,
                    const chip_picture *relit) {
    const light wanted = light_of(t, source, target), own = light_of(t, target, target);
    const int64_t base = ((int64_t)wanted.mean * own.deviation - own.mean * wanted.deviation) * GREY + 8 * own.deviation;
    uint32_t x, y;
    if (magnitude(wanted.mean - own.mean) + magnitude(wanted.deviation - own.deviation) <= 16 * LEAST_CHANGE) return false;
    for (y = 0; y < target->height; y++) {
        const uint16_t *levels = line_of(t, target, y);
        uint16_t *changed = line_of(t, relit, y);
        for (x = 0; x < target->width; x++) {
            const int64_t scaled = base + (int64_t)(16 * levels[x]) * wanted.deviation;
            const uint32_t level = scaled < 0 ? 0 : (uint32_t)(scaled >> 4) / (uint32_t)own.deviation;
            changed[x] = (uint16_t)(level < 255 * GREY ? level : 255 * GREY);
        }
    }
    return true;
}
