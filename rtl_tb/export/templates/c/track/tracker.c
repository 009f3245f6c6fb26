/* ---- Shots, lost frames and cuts. Model: refmodel/sprites/tracking/tracker.py. ---- */

/* Each buffer starts on a burst, and so on a cache line of its own. */
static uint32_t take_room(uint32_t *end, uint32_t bytes) {
    const uint32_t offset = *end;
    *end += (bytes + 255) / 256 * 256;
    return offset;
}

static chip_picture take_picture(uint32_t *end, uint32_t width, uint32_t height, uint32_t element) {
    chip_picture picture;
    picture.width = width;
    picture.height = height;
    picture.stride = chip_stride_for(width * element);
    picture.offset = take_room(end, picture.stride * height);
    return picture;
}

/* How many times a frame is halved before motion is searched on it. */
static uint32_t decimation_for(uint32_t width, uint32_t height) {
    uint32_t shift = 0;
    while ((width > height ? width : height) >> shift > CHIP_WORK_SIDE) shift++;
    return shift;
}

/* Returns the bytes that the buffers take, and gives a tracker, if there is one, their places. */
static uint32_t lay_out(chip_tracker *t, uint32_t frame_width, uint32_t frame_height) {
    const uint32_t shift = decimation_for(frame_width, frame_height);
    const uint32_t width = frame_width >> shift, height = frame_height >> shift;
    chip_picture picture;
    uint32_t end = 0, offset, n;
    for (n = 0; n < CHIP_PATIENCE + 3; n++) {
        picture = take_picture(&end, width, height, sizeof(uint16_t));
        if (t) *(n < CHIP_PATIENCE + 2 ? &t->pictures[n] : &t->scratch) = picture;
    }
    for (n = 0; n < 2; n++) {
        picture = take_picture(&end, width / 4, height / 4, sizeof(uint16_t));
        if (t) t->thumbnails[n] = picture;
    }
    picture = take_picture(&end, (width + 1) / 2, (height + 1) / 2, sizeof(chip_prediction));
    if (t) t->prediction = picture;
    picture = take_picture(&end, (width + 7) / 8, (height + 7) / 8, sizeof(uint16_t));
    if (t) t->flags = picture;
    for (n = 0; n < 3; n++) {
        offset = take_room(&end, CHIP_MAX_POINTS * CHIP_BEAT);
        if (t) t->lists[n] = offset;
        offset = take_room(&end, CHIP_MOST_BLOCKS * CHIP_BEAT);
        if (t) *(n == 0 ? &t->positions : n == 1 ? &t->searches : &t->offsets) = offset;
    }
    offset = take_room(&end, sizeof(chip_fit));
    if (t) t->fit = offset;
    return end;
}

uint32_t chip_track_bytes(uint32_t width, uint32_t height) { return lay_out(0, width, height); }

static uint32_t blocks_in(const chip_picture *picture, uint32_t shift) {
    if (picture->width <= 2 * BORDER || picture->height <= 2 * BORDER) return 0;
    return ((picture->width - 2 * BORDER) >> shift) * ((picture->height - 2 * BORDER) >> shift);
}

/* Blocks grow with the frame, so that the number of points stays about the same. */
static uint32_t block_shift_for(const chip_picture *picture) {
    uint32_t shift = CHIP_BLOCK_SHIFT_MIN + (blocks_in(picture, CHIP_BLOCK_SHIFT_MIN + 1) >= ENOUGH_BLOCKS);
    while (shift < CHIP_BLOCK_SHIFT_MAX && blocks_in(picture, shift) > WANTED_BLOCKS) shift++;
    return shift;
}

chip_result chip_track_open(chip_tracker *t, chip_device *chip, const chip_track_setup *setup) {
    t->chip = chip;
    t->setup = *setup;
    t->fill = CHIP_DEFAULT_FILL;
    t->arrivals = t->held = t->missed = 0;
    t->anchored = t->after_a_shot = false;
    t->decimation = decimation_for(setup->width, setup->height);
    t->failure = CHIP_REFUSED;
    if (SUPPORTED == 0 || setup->address % 256 || setup->width > CHIP_MAX_SIDE || setup->height > CHIP_MAX_SIDE) {
        return t->failure;
    }
    lay_out(t, setup->width, setup->height);
    t->block_shift = block_shift_for(&t->scratch);
    t->points.offset = t->lists[0];
    return t->failure = blocks_in(&t->scratch, t->block_shift) < FEWEST_MATCHES ? CHIP_REFUSED : CHIP_OK;
}

/* Reports the frame that is held in place `index`. */
static void report(chip_tracker *t, uint32_t index, chip_frame_status status, bool moved) {
    chip_motion motion;
    chip_map up, down, full;
    if (t->failure) return;
    motion.frame = t->arrivals - t->held + index;
    motion.status = status;
    motion.moving = moved && t->gated ? line_of(t, &t->flags, 0) : 0;
    motion.flag_shift = 3 + t->decimation;
    motion.flag_columns = t->flags.width;
    motion.flag_rows = t->flags.height;
    motion.flag_stride = t->flags.stride / sizeof(uint16_t);
    if (!moved) {
        map_scaling(&motion.to_previous, 1, 0, 0, 1);
    } else if (t->decimation) {
        map_scaling(&up, 2 << t->decimation, (1 << t->decimation) - 1, (1 << t->decimation) - 1, 2);
        map_inverse(&down, &up);
        map_between(&full, &up, &t->guess, &down);
        map_inverse(&motion.to_previous, &full);
    } else {
        map_inverse(&motion.to_previous, &t->guess);
    }
    t->setup.handler(t->setup.context, &motion);
}

/* Lets go of the first frames that are held. Their pictures go to the end of the line. */
static void release(chip_tracker *t, uint32_t count) {
    uint32_t n;
    for (; count; count--, t->held--) {
        const uint32_t offset = t->pictures[0].offset;
        for (n = 0; n < CHIP_PATIENCE + 1; n++) t->pictures[n].offset = t->pictures[n + 1].offset;
        t->pictures[n].offset = offset;
    }
}

static void open_shot(chip_tracker *t) {
    t->points = fresh_points(t);
    t->anchored = count_blocks(t, t->points) >= FEWEST_MATCHES;
    t->age = 0;
    t->gated = false;
    map_scaling(&t->guess, 1, 0, 0, 1);
    report(t, 0, !t->anchored ? CHIP_FRAME_LOST : t->after_a_shot ? CHIP_FRAME_CUT : CHIP_FRAME_OK, false);
    if (!t->anchored) release(t, 1);
}

/* The frames that missed the anchor are looked at once more, as the start of the next shot. */
static void end_shot(chip_tracker *t) {
    release(t, 1);
    t->missed = 0;
    t->anchored = false;
    t->after_a_shot = true;
}

static void try_held_frames(chip_tracker *t) {
    uint32_t next, n;
    while (!t->failure && (next = t->anchored + t->missed) < t->held) {
        if (!t->anchored) {
            open_shot(t);
        } else if (follow(t, &t->pictures[next])) {
            for (n = 1; n <= next; n++) report(t, n, n < next ? CHIP_FRAME_LOST : CHIP_FRAME_OK, n == next);
            release(t, next);
            t->missed = 0;
        } else if (++t->missed > CHIP_PATIENCE) {
            end_shot(t);
        }
    }
}

chip_result chip_track_push(chip_tracker *t, uint32_t luma_address, uint32_t luma_stride) {
    chip_smooth_job smooth;
    if (t->failure) return t->failure;
    smooth.width = t->scratch.width;
    smooth.height = t->scratch.height;
    smooth.input = luma_address;
    smooth.input_stride = luma_stride;
    smooth.output = address_of(t, t->pictures[t->held].offset);
    smooth.output_stride = t->scratch.stride;
    smooth.format = t->setup.format;
    if (t->decimation) {
        chip_decimate_job decimate;
        decimate.width = t->setup.width;
        decimate.height = t->setup.height;
        decimate.input = luma_address;
        decimate.input_stride = luma_stride;
        decimate.output = smooth.input = address_of(t, t->scratch.offset);
        decimate.output_stride = smooth.input_stride = t->scratch.stride;
        decimate.decimation = t->decimation;
        decimate.format = t->setup.format;
        smooth.format = CHIP_FORMAT_WORDS;
        t->failure = chip_decimate(t->chip, &decimate);
    }
    if (!t->failure) t->failure = chip_smooth(t->chip, &smooth);
    t->arrivals++;
    t->held++;
    try_held_frames(t);
    return t->failure;
}

chip_result chip_track_flush(chip_tracker *t) {
    while (!t->failure && t->anchored) {
        end_shot(t);
        try_held_frames(t);
    }
    return t->failure;
}
