/* ---- A start for ESTIMATE, from MATCH and the starter. Model: refmodel/sprites/tracking/search.py. ----
 * After a job fails, `failure` stays set and no other runs, so every search finds nothing. */

/* Points of a source picture, to be found in a target. */
typedef struct {
    const chip_picture *source, *target;
    chip_points points;
    uint32_t blocks; /* that have a point; `firsts` has the index of each one's strongest */
    uint32_t shrink; /* the pictures are thumbnails, and the points' places shift right by this */
} search;

typedef struct {
    chip_map start;
    chip_points points;
    uint32_t agrees[(CHIP_MOST_BLOCKS + 31) / 32]; /* a bit for each block */
    int32_t weight, sought;
    bool usable, relit;
} finding;

static bool is_convincing(const finding *found) { return 2 * found->weight > found->sought; }

/* A block's points lie together, and most blocks are full, so most points need not be read. */
static uint32_t count_blocks(chip_tracker *t, chip_points list) {
    const chip_point *points = (const chip_point *)at(t, list.offset);
    uint32_t blocks = 0, n = 0;
    while (n < list.count && blocks < CHIP_MOST_BLOCKS) {
        const uint32_t block = points[n].block;
        t->firsts[blocks++] = (uint16_t)n;
        if (n + PER_BLOCK <= list.count && points[n + PER_BLOCK - 1].block == block) n += PER_BLOCK - 1;
        do n++;
        while (n < list.count && points[n].block == block);
    }
    t->firsts[blocks] = (uint16_t)list.count;
    return blocks;
}

static bool is_moving(const chip_tracker *t, const chip_point *point) {
    return t->gated && line_of(t, &t->flags, point->y / 8u)[point->x / 8u];
}

static int32_t in_sixteenths(int32_t position) {
    /* A position inside the picture is at least -1/2, so one pixel more makes the shift's operand positive. */
    const uint32_t one = 1 << CHIP_PHASE_BITS;
    return (int32_t)((((uint32_t)position + one) * 16 + one / 2) >> CHIP_PHASE_BITS) - 16;
}

/* Searches around a guess for the strongest points of `count` blocks spread over the frame, and corrects the guess. */
static void correct(chip_tracker *t, const search *s, uint32_t count, int32_t reach, const chip_map *guess,
                    chip_map *corrected, chip_consensus *consensus) {
    const chip_point *points = (const chip_point *)at(t, s->points.offset);
    const chip_position *positions = (const chip_position *)at(t, t->positions);
    const chip_offset *offsets = (const chip_offset *)at(t, t->offsets);
    chip_search *searches = (chip_search *)at(t, t->searches);
    chip_project_job project;
    chip_match_job match;
    chip_map correction;
    uint32_t n;

    /* PROJECT reads only x and y, which a search has where a point does. */
    for (n = 0; n < count; n++) {
        const chip_point *point = &points[t->firsts[count == s->blocks ? n : n * s->blocks / count]];
        searches[n].x = (uint16_t)(point->x >> s->shrink);
        searches[n].y = (uint16_t)(point->y >> s->shrink);
        t->matches[n].sought = is_moving(t, point) ? DOUBTED : TRUSTED;
    }
    project.width = project.window_width = match.width = s->target->width;
    project.height = project.window_height = match.height = s->target->height;
    project.input = match.input = address_of(t, t->searches);
    project.output = address_of(t, t->positions);
    project.count = match.count = count;
    project.shift = chip_map_to_registers(guess, project.width, project.height, project.width, project.height, project.p);
    project.margin = 0;
    if (count && !t->failure) t->failure = chip_project(t->chip, &project);
    if (t->failure) count = 0;

    for (n = 0; n < count; n++) {
        const int32_t u = in_sixteenths(positions[n].u), v = in_sixteenths(positions[n].v);
        chip_matched *matched = &t->matches[n];
        matched->x = searches[n].centre_x = (uint16_t)((u + 8) / 16);
        matched->y = searches[n].centre_y = (uint16_t)((v + 8) / 16);
        matched->dx = (int16_t)(16 * matched->x - u);
        matched->dy = (int16_t)(16 * matched->y - v);
        if (!positions[n].inside) matched->sought = 0;
    }
    match.plane0 = address_of(t, s->source->offset);
    match.plane1 = address_of(t, s->target->offset);
    match.plane_stride = s->target->stride;
    match.output = address_of(t, t->offsets);
    match.reach = (uint32_t)reach;
    match.fill = t->fill;
    if (count) t->failure = chip_match(t->chip, &match);
    if (t->failure) count = 0;

    /* A best offset on the window's edge is no minimum, and it is what a flat window gives. */
    if (reach < 2) reach = 2;
    for (n = 0; n < count; n++) {
        chip_matched *matched = &t->matches[n];
        const bool found = magnitude(offsets[n].dx) < reach && magnitude(offsets[n].dy) < reach;
        matched->dx = (int16_t)(found ? matched->dx + 16 * offsets[n].dx : 0);
        matched->dy = (int16_t)(found ? matched->dy + 16 * offsets[n].dy : 0);
        matched->weight = found ? matched->sought : 0;
    }
    chip_find_consensus(&t->starter, t->matches, (int32_t)count, consensus);
    for (n = 0; n < 9; n++) {
        wide_set(&correction.entries[n], (n < 6 ? consensus->fit[n] : 0) + (n % 4 == 0 ? 16 << FIT_FRAC : 0));
    }
    map_product(corrected, &correction, guess);
}

static void search_near(chip_tracker *t, const search *s, const chip_map *guess, finding *found) {
    chip_consensus consensus;
    uint32_t n;
    correct(t, s, s->blocks, REACH, guess, &found->start, &consensus);
    for (n = 0; n < s->blocks; n++) {
        if (n % 32 == 0) found->agrees[n / 32] = 0;
        found->agrees[n / 32] |= (uint32_t)t->matches[n].inlier << n % 32;
    }
    found->points = s->points;
    found->weight = consensus.weight;
    found->sought = consensus.sought;
    found->usable = !consensus.cut;
    found->relit = false;
}

static void search_wide(chip_tracker *t, const search *s, const chip_map *guess, finding *found) {
    chip_consensus consensus;
    chip_map corrected;
    correct(t, s, s->blocks < FAR_SEARCHES ? s->blocks : FAR_SEARCHES, WIDE_REACH, guess, &corrected, &consensus);
    search_near(t, s, &corrected, found);
}

/* As a wide search, but on thumbnails, where the matcher's range reaches four times as far. */
static void search_coarse(chip_tracker *t, const search *s, const chip_map *guess, finding *found) {
    chip_consensus consensus;
    chip_map to_picture, from_picture, scaled, corrected;
    search small = *s;
    make_thumbnail(t, s->source, small.source = &t->thumbnails[0]);
    make_thumbnail(t, s->target, small.target = &t->thumbnails[1]);
    small.shrink = 2;
    map_scaling(&to_picture, 4, 1, 1, 1);
    map_inverse(&from_picture, &to_picture);
    map_between(&scaled, &from_picture, guess, &to_picture);
    correct(t, &small, s->blocks < FAR_SEARCHES ? s->blocks : FAR_SEARCHES, WIDE_REACH, &scaled, &corrected,
            &consensus);
    map_between(&scaled, &to_picture, &corrected, &from_picture);
    search_near(t, s, &scaled, found);
}

static void search_far(chip_tracker *t, const search *s, finding *found) {
    finding from_rest;
    chip_map rest;
    search_coarse(t, s, &t->guess, found);
    if (found->usable) return;
    search_wide(t, s, &t->guess, found);
    if (map_is_identity(&t->guess)) return;
    map_scaling(&rest, 1, 0, 0, 1);
    search_wide(t, s, &rest, &from_rest);
    if (from_rest.weight > found->weight) *found = from_rest;
}
