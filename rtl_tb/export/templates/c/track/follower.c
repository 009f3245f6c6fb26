/* ---- One step of tracking, from the anchor to a later frame. Model: refmodel/sprites/tracking/follower.py. ---- */

static uint32_t select_points(chip_tracker *t, uint32_t list, uint32_t per_block) {
    chip_select_job job;
    job.width = t->pictures[0].width;
    job.height = t->pictures[0].height;
    job.input = address_of(t, t->pictures[0].offset);
    job.input_stride = t->pictures[0].stride;
    job.output = address_of(t, list);
    job.block_shift = t->block_shift;
    job.per_block = per_block;
    job.border = BORDER;
    job.variance_floor = VARIANCE_FLOOR;
    job.gradient_score = GRADIENT_SCORE;
    if (!t->failure) t->failure = chip_select(t->chip, &job);
    return t->failure ? 0 : t->chip->stored;
}

/* A list that holds neither the anchor's points nor `taken`. */
static uint32_t spare_list(const chip_tracker *t, uint32_t taken) {
    const uint32_t *list = t->lists;
    while (*list == t->points.offset || *list == taken) list++;
    return *list;
}

static chip_points fresh_points(chip_tracker *t) {
    uint32_t per_block = PER_BLOCK;
    chip_points fresh;
    fresh.offset = spare_list(t, t->points.offset);
    if (POINT_BUDGET > 0) {
        const uint32_t textured = select_points(t, fresh.offset, 1);
        per_block = POINT_BUDGET / (textured ? textured : 1);
        per_block = per_block < 1 ? 1 : per_block > CHIP_PER_BLOCK_MAX ? CHIP_PER_BLOCK_MAX : per_block;
    }
    fresh.count = select_points(t, fresh.offset, per_block);
    return fresh;
}

static void search_among(chip_tracker *t, search *s, chip_points points) {
    s->points = points;
    s->blocks = count_blocks(t, points);
}

/* The start that most matches agree on. It leaves `firsts` for that start's points, and a relit target in `scratch`. */
static void find_start(chip_tracker *t, const chip_picture *target, finding *found) {
    const bool stale = t->age && (t->age >= REFRESH || t->points.count < 4 * MIN_POINTS);
    finding other;
    search s;
    s.source = &t->pictures[0];
    s.target = target;
    s.shrink = 0;
    search_among(t, &s, stale ? fresh_points(t) : t->points);
    search_near(t, &s, &t->guess, found);
    if (is_convincing(found) || t->failure) return;

    if (t->age && !stale) search_among(t, &s, fresh_points(t));
    search_far(t, &s, &other);
    if (other.weight > found->weight) *found = other;
    if (!is_convincing(found) && relight(t, s.source, target, &t->scratch)) {
        s.target = &t->scratch;
        search_far(t, &s, &other);
        other.relit = true;
        if (2 * other.weight > 3 * found->weight) *found = other;
    }
    count_blocks(t, found->points);
}

/* ESTIMATE's motion and the points that it carries on; or the start and no points, if that motion is wild. */
static void settle(chip_tracker *t, const chip_picture *target, const finding *found, chip_map *motion,
                   chip_points *carried) {
    chip_point *points = (chip_point *)at(t, found->points.offset);
    chip_estimate_job job;
    uint32_t block, n = 0;
    for (block = 0; n < found->points.count; block++) {
        const uint16_t use = found->agrees[block / 32] >> block % 32 & 1;
        const uint32_t end = t->firsts[block + 1];
        for (; n < end; n++) points[n].flag = use;
    }
    carried->offset = spare_list(t, found->points.offset);
    job.width = target->width;
    job.height = target->height;
    job.input = address_of(t, found->points.offset);
    job.plane0 = address_of(t, t->pictures[0].offset);
    job.plane1 = address_of(t, found->relit ? t->scratch.offset : target->offset);
    job.plane_stride = target->stride;
    job.output = address_of(t, carried->offset);
    job.second_output = address_of(t, t->fit);
    job.count = found->points.count;
    job.shift = chip_map_to_registers(&found->start, job.width, job.height, job.width, job.height, job.p);
    job.margin = MARGIN;
    job.rounds = ROUNDS;
    job.trim = TRIM;
    job.min_points = MIN_POINTS;
    job.fill = t->fill;
    t->failure = chip_estimate(t->chip, &job);
    carried->count = t->chip->stored;
    if (!t->failure) map_from_registers(motion, ((const chip_fit *)at(t, t->fit))->p, target);
}

static int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }

/* Whether the motion can be a camera's. One that strays from its start is replaced by that start, with no points. */
static bool vetted(const chip_picture *picture, const chip_map *start, chip_map *motion, chip_points *carried) {
    const int32_t width = (int32_t)picture->width, height = (int32_t)picture->height;
    corner mine[4], starts[4], *corners = mine;
    const bool start_lands = map_corners(start, picture, starts), lands = start_lands && map_corners(motion, picture, mine);
    int32_t strayed = 0, distorted = 0;
    int n;
    for (n = 0; n < 4 && lands; n++) {
        strayed = larger(strayed, larger(gap(&mine[n].x, &starts[n].x, 0), gap(&mine[n].y, &starts[n].y, 0)));
    }
    if (!lands || STRAY_DIVISOR * strayed > larger(width, height)) {
        if (!start_lands) return false;
        *motion = *start;
        carried->count = 0;
        corners = starts;
    }
    for (n = 1; n < 4; n++) {
        distorted = larger(distorted, gap(&corners[n].x, &corners[0].x, n & 1 ? picture->width - 1 : 0));
        distorted = larger(distorted, gap(&corners[n].y, &corners[0].y, n & 2 ? picture->height - 1 : 0));
    }
    return DISTORTION_DIVISOR * distorted < (width < height ? width : height);
}

/* Flags the blocks of the target that differ from the anchor, seen through `to_anchor`. */
static void flag_moving(chip_tracker *t, const chip_picture *target, const chip_map *to_anchor) {
    chip_map doubling, sparse;
    chip_compensate_job view;
    chip_gate_job gate;
    map_scaling(&doubling, 2, 0, 0, 1);
    map_product(&sparse, to_anchor, &doubling);
    view.width = t->prediction.width;
    view.height = t->prediction.height;
    view.plane0 = address_of(t, t->pictures[0].offset);
    view.plane_stride = gate.plane_stride = target->stride;
    view.output = gate.input = address_of(t, t->prediction.offset);
    view.output_stride = gate.input_stride = t->prediction.stride;
    view.left = view.top = 0;
    view.window_width = view.picture_width = gate.width = target->width;
    view.window_height = view.picture_height = gate.height = target->height;
    view.shift = chip_map_to_registers(&sparse, view.width, view.height, target->width, target->height, view.p);
    gate.plane0 = address_of(t, target->offset);
    gate.output = address_of(t, t->flags.offset);
    gate.output_stride = t->flags.stride;
    gate.level = GATE_LEVEL;
    gate.slope = GATE_SLOPE;
    t->failure = chip_compensate(t->chip, &view);
    if (!t->failure) t->failure = chip_gate(t->chip, &gate);
    t->gated = true;
}

/* If the target matches the anchor, gives the tracker its motion, points and flags. Otherwise they stay as they are. */
static bool follow(chip_tracker *t, const chip_picture *target) {
    finding found;
    chip_map motion;
    chip_points carried;
    find_start(t, target, &found);
    if (t->failure || !found.usable) return false;
    settle(t, target, &found, &motion, &carried);
    if (t->failure || !vetted(target, &found.start, &motion, &carried)) return false;
    t->age = found.points.offset == t->points.offset ? t->age + 1 : 1;
    t->points = carried;
    t->guess = motion;
    if (GATE > 0) {
        map_inverse(&motion, &t->guess);
        flag_moving(t, target, &motion);
    }
    return !t->failure;
}
