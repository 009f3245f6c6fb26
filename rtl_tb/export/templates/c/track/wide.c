/* ---- Whole numbers of up to 256 bits, which the maps and the starter's fit need. A result may be an operand. ---- */

typedef chip_wide wide;

static void wide_trim(wide *a, int length, bool negative) {
    while (length && !a->limbs[length - 1]) length--;
    a->length = length;
    a->negative = negative && length;
}

static void wide_set(wide *a, int64_t value) {
    const uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    a->limbs[0] = (uint32_t)magnitude;
    a->limbs[1] = (uint32_t)(magnitude >> 32);
    wide_trim(a, 2, value < 0);
}

static uint32_t wide_limb(const wide *a, int n) { return n >= 0 && n < a->length ? a->limbs[n] : 0; }

static int wide_bits(const wide *a) {
    uint32_t top = wide_limb(a, a->length - 1);
    int bits = a->length ? 32 * a->length - 31 : 0, step;
    for (step = 16; step; step >>= 1) {
        if (top >> step) {
            top >>= step;
            bits += step;
        }
    }
    return bits;
}

/* It saturates at 2^62 either way. */
static int64_t wide_narrow(const wide *a) {
    const int64_t most = (int64_t)1 << 62;
    const uint32_t high = wide_limb(a, 1);
    const int64_t magnitude = a->length > 2 || high >> 30 ? most : (int64_t)((uint64_t)high << 32 | wide_limb(a, 0));
    return a->negative ? -magnitude : magnitude;
}

static bool wide_is_smaller(const wide *a, const wide *b) {
    int n = a->length;
    if (n != b->length) return n < b->length;
    while (n-- > 0) {
        if (a->limbs[n] != b->limbs[n]) return a->limbs[n] < b->limbs[n];
    }
    return false;
}

/* a, plus b's magnitude with the given sign. */
static void wide_combine(wide *sum, const wide *a, const wide *b, bool negative) {
    const bool swap = wide_is_smaller(a, b), subtract = a->negative != negative, sign = swap ? negative : a->negative;
    const wide *large = swap ? b : a, *small = swap ? a : b;
    const int length = large->length, overlap = small->length;
    uint32_t carry = 0;
    int n;
    for (n = 0; n < length; n++) {
        const uint64_t other = (uint64_t)(n < overlap ? small->limbs[n] : 0) + carry;
        const uint64_t total = subtract ? large->limbs[n] - other : large->limbs[n] + other;
        sum->limbs[n] = (uint32_t)total;
        carry = (uint32_t)(total >> 32) & 1;
    }
    if (carry) sum->limbs[n++] = carry;
    wide_trim(sum, n, sign);
}

static void wide_add(wide *sum, const wide *a, const wide *b) { wide_combine(sum, a, b, b->negative); }

static void wide_subtract(wide *difference, const wide *a, const wide *b) {
    wide_combine(difference, a, b, !b->negative);
}

/* The product may not be an operand. */
static void wide_multiply(wide *product, const wide *a, const wide *b) {
    int i, j;
    for (j = 0; j < b->length; j++) product->limbs[j] = 0;
    for (i = 0; i < a->length; i++) {
        uint32_t carry = 0;
        for (j = 0; j < b->length; j++) {
            const uint64_t total = (uint64_t)a->limbs[i] * b->limbs[j] + product->limbs[i + j] + carry;
            product->limbs[i + j] = (uint32_t)total;
            carry = (uint32_t)(total >> 32);
        }
        product->limbs[i + j] = carry;
    }
    wide_trim(product, a->length + b->length, a->negative != b->negative);
}

static void wide_add_product(wide *sum, const wide *a, const wide *b) {
    const bool had_value = sum->length > 0;
    wide product;
    if (!a->length || !b->length) return;
    wide_multiply(had_value ? &product : sum, a, b);
    if (had_value) wide_add(sum, sum, &product);
}

/* a b - c d. The result may not be an operand. */
static void wide_cross(wide *result, const wide *a, const wide *b, const wide *c, const wide *d) {
    wide product;
    wide_multiply(result, a, b);
    wide_multiply(&product, c, d);
    wide_subtract(result, result, &product);
}

static void wide_shift_left(wide *a, int bits) {
    const int limbs = bits / 32, rest = bits % 32, length = a->length ? a->length + limbs + 1 : 0;
    int n;
    for (n = length - 1; n >= 0; n--) {
        a->limbs[n] = wide_limb(a, n - limbs) << rest | wide_limb(a, n - limbs - 1) >> 1 >> (31 - rest);
    }
    wide_trim(a, length, a->negative);
}

/* Of the magnitude. */
static void wide_shift_right(wide *a, int bits) {
    const int limbs = bits / 32, rest = bits % 32, length = a->length > limbs ? a->length - limbs : 0;
    int n;
    for (n = 0; n < length; n++) {
        a->limbs[n] = a->limbs[n + limbs] >> rest | wide_limb(a, n + limbs + 1) << 1 << (31 - rest);
    }
    wide_trim(a, length, a->negative);
}

/* a / 2^bits, rounded half up. */
static void wide_round_off(wide *a, int bits) {
    wide half, one;
    wide_set(&one, 1);
    half = one;
    wide_shift_left(&half, bits - 1);
    if (a->negative) wide_subtract(&half, &half, &one);
    wide_combine(a, a, &half, a->negative);
    wide_shift_right(a, bits);
}

/* The 32 bits of the magnitude from `lsb` up. */
static uint32_t wide_word_at(const wide *a, int lsb) {
    return wide_limb(a, lsb / 32) >> lsb % 32 | wide_limb(a, lsb / 32 + 1) << 1 << (31 - lsb % 32);
}

/* The floor of top / bottom, for a bottom above zero. Each step finds up to 15 bits, and never too many. */
static void wide_divide(wide *quotient, const wide *top, const wide *bottom) {
    const int bottom_bits = wide_bits(bottom), dropped = bottom_bits > 16 ? bottom_bits - 16 : 0;
    const uint32_t divisor = wide_word_at(bottom, dropped) + (dropped > 0);
    const bool negative = top->negative;
    wide rest = *top, part, step;
    rest.negative = false;
    wide_trim(quotient, 0, false);
    while (!wide_is_smaller(&rest, bottom)) {
        const int spare = wide_bits(&rest) - 32 - dropped, scale = spare > 0 ? spare : 0;
        const uint32_t digit = wide_word_at(&rest, dropped + scale) / divisor;
        wide_set(&step, digit ? digit : 1);
        if (scale) wide_shift_left(&step, scale);
        wide_add(quotient, quotient, &step);
        wide_multiply(&part, &step, bottom);
        wide_subtract(&rest, &rest, &part);
    }
    if (!negative) return;
    wide_set(&step, rest.length > 0);
    wide_add(quotient, quotient, &step);
    wide_trim(quotient, quotient->length, true);
}

/* top 2^bits / bottom, rounded half up, for a bottom above zero. */
static int64_t wide_ratio(const wide *top, int bits, const wide *bottom) {
    wide twice_top = *top, twice_bottom, quotient;
    wide_shift_left(&twice_top, bits + 1);
    wide_add(&twice_top, &twice_top, bottom);
    wide_add(&twice_bottom, bottom, bottom);
    wide_divide(&quotient, &twice_top, &twice_bottom);
    return wide_narrow(&quotient);
}
