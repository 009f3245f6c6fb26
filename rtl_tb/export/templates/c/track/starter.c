/* ---- The starter: the affine map that most matches agree on. docs/blocks/starter.md specifies it to the bit. ---- */

/* Weighted sums of products, over a set of matches. The last three of each pair are of dx, and then of dy. */
typedef struct {
    int64_t xx, xy, yy, x, y, x_offset[2], y_offset[2];
    int32_t offset[2], weight;
} moments;

/* The bits of a match's `state`. */
enum { UNEXPLAINED = 1, AGREES = 2 };

static int32_t magnitude(int32_t value) { return value < 0 ? -value : value; }

/* Adds `sign` times the weights of a list of matches to the votes for their dy. */
static void vote(chip_starter *work, const chip_matched *matches, int32_t first, int32_t sign) {
    for (; first >= 0; first = matches[first].next) {
        work->votes[matches[first].dy + CHIP_OFFSET_LIMIT + TOLERANCE] += sign * matches[first].weight;
    }
}

/* The unexplained match with the most such weight within the tolerance of its offset; the first of equals.
 * Matches are listed by dx, and a band of those lists slides across, so no pair of them is ever compared. */
static const chip_matched *commonest(chip_starter *work, chip_matched *matches, int32_t count) {
    int16_t *const lists = work->lists + CHIP_OFFSET_LIMIT;
    int32_t widest = 0, winner = 0, most = 0, n, dx;
    for (n = 0; n < count; n++) {
        if (magnitude(matches[n].dx) > widest) widest = magnitude(matches[n].dx);
        if (magnitude(matches[n].dy) > widest) widest = magnitude(matches[n].dy);
    }
    for (n = -widest; n <= widest; n++) lists[n] = -1;
    for (n = -widest; n <= widest + 2 * TOLERANCE; n++) work->votes[n + CHIP_OFFSET_LIMIT] = 0;
    for (n = 0; n < count; n++) {
        if (!(matches[n].state & UNEXPLAINED)) continue;
        matches[n].next = lists[matches[n].dx];
        lists[matches[n].dx] = (int16_t)n;
    }
    for (dx = -widest - TOLERANCE; dx <= widest; dx++) {
        if (dx + TOLERANCE <= widest) vote(work, matches, lists[dx + TOLERANCE], 1);
        if (dx - TOLERANCE > -widest) vote(work, matches, lists[dx - TOLERANCE - 1], -1);
        for (n = dx < -widest ? -1 : lists[dx]; n >= 0; n = matches[n].next) {
            const int32_t *near = work->votes + matches[n].dy + CHIP_OFFSET_LIMIT;
            int32_t votes = near[2 * TOLERANCE], step;
            for (step = 0; step < 2 * TOLERANCE; step += 8) {
                const int32_t *v = near + step;
                votes += v[0] + v[1] + v[2] + v[3] + v[4] + v[5] + v[6] + v[7];
            }
            if (votes > most || (votes == most && n < winner)) {
                winner = n;
                most = votes;
            }
        }
    }
    return &matches[winner];
}

static void count_in(moments *sums, const chip_matched *match, int32_t weight) {
    const int32_t x = weight * match->x, y = weight * match->y;
    sums->xx += (int64_t)x * match->x;
    sums->xy += (int64_t)x * match->y;
    sums->yy += (int64_t)y * match->y;
    sums->x += x;
    sums->y += y;
    sums->x_offset[0] += x * match->dx;
    sums->x_offset[1] += x * match->dy;
    sums->y_offset[0] += y * match->dx;
    sums->y_offset[1] += y * match->dy;
    sums->offset[0] += weight * match->dx;
    sums->offset[1] += weight * match->dy;
    sums->weight += weight;
}

/* Whether a fit, rounded half up, is within the tolerance of an offset. A slope fits 32 bits. */
static bool explains(const int64_t fit[3], const chip_matched *match, int32_t offset) {
    const int64_t fitted = (int64_t)(int32_t)fit[0] * match->x + (int64_t)(int32_t)fit[1] * match->y + fit[2];
    const int32_t least = (offset - TOLERANCE) * (1 << FIT_FRAC) - (1 << FIT_FRAC) / 2;
    return (uint64_t)(fitted - least) < (2 * TOLERANCE + 1) << FIT_FRAC;
}

/* Marks the matches that agree with a fit, and keeps their sums. It says whether any mark changed. */
static bool mark_agreeing(chip_matched *matches, int32_t count, const int64_t fit[6], moments *sums) {
    bool changed = false;
    for (; count > 0; count--, matches++) {
        const bool agrees =
            matches->weight && explains(fit, matches, matches->dx) && explains(fit + 3, matches, matches->dy);
        if (agrees == ((matches->state & AGREES) != 0)) continue;
        matches->state ^= AGREES;
        count_in(sums, matches, agrees ? matches->weight : -matches->weight);
        changed = true;
    }
    return changed;
}

/* Cramer's rule about the weighted mean, with each term rounded half up. */
static void least_squares(const moments *sums, int64_t fit[6]) {
    const int64_t total = sums->weight, ridge = RIDGE * total * total;
    wide xx, xy, yy, determinant, along_x, along_y, top, bottom;
    int axis;
    wide_set(&xx, total * sums->xx - sums->x * sums->x + ridge);
    wide_set(&yy, total * sums->yy - sums->y * sums->y + ridge);
    wide_set(&xy, total * sums->xy - sums->x * sums->y);
    wide_set(&bottom, total);
    wide_cross(&determinant, &xx, &yy, &xy, &xy);
    for (axis = 0; axis < 2; axis++, fit += 3) {
        wide_set(&along_x, total * sums->x_offset[axis] - sums->x * sums->offset[axis]);
        wide_set(&along_y, total * sums->y_offset[axis] - sums->y * sums->offset[axis]);
        wide_cross(&top, &along_x, &yy, &along_y, &xy);
        fit[0] = wide_ratio(&top, FIT_FRAC, &determinant);
        wide_cross(&top, &along_y, &xx, &along_x, &xy);
        fit[1] = wide_ratio(&top, FIT_FRAC, &determinant);
        wide_set(&top, (int64_t)sums->offset[axis] * (1 << FIT_FRAC) - fit[0] * sums->x - fit[1] * sums->y);
        fit[2] = wide_ratio(&top, 0, &bottom);
    }
}

void chip_find_consensus(chip_starter *work, chip_matched *matches, int32_t count, chip_consensus *best) {
    moments sums = {0, 0, 0, 0, 0, {0, 0}, {0, 0}, {0, 0}, 0};
    int32_t unexplained = 0, n;
    int seeds, refits;
    for (n = 0; n < 6; n++) best->fit[n] = 0;
    best->inliers = best->weight = best->sought = 0;
    for (n = 0; n < count; n++) {
        matches[n].state = matches[n].weight ? UNEXPLAINED : 0;
        matches[n].inlier = false;
        unexplained += matches[n].weight;
        best->sought += matches[n].sought;
    }
    for (seeds = 0; seeds < SEEDS && 4 * unexplained > best->weight; seeds++) {
        const chip_matched *seed = commonest(work, matches, count);
        int64_t fit[6] = {0, 0, 0, 0, 0, 0};
        bool better;
        fit[2] = seed->dx * (1 << FIT_FRAC);
        fit[5] = seed->dy * (1 << FIT_FRAC);
        mark_agreeing(matches, count, fit, &sums);
        for (refits = 0; refits < REFITS && sums.weight; refits++) {
            least_squares(&sums, fit);
            if (!mark_agreeing(matches, count, fit, &sums)) break;
        }
        if ((better = sums.weight > best->weight)) {
            for (n = 0; n < 6; n++) best->fit[n] = fit[n];
            best->weight = sums.weight;
            best->inliers = 0;
        }
        for (n = 0; n < count; n++) {
            if (better) best->inliers += matches[n].inlier = (matches[n].state & AGREES) != 0;
            if (matches[n].state != (UNEXPLAINED | AGREES)) continue;
            matches[n].state = AGREES;
            unexplained -= matches[n].weight;
        }
    }
    best->cut = best->inliers < FEWEST_MATCHES || 100 * best->weight < LEAST_PERCENT * best->sought;
}
