/* Runs the driver and the tracker for host.py, which answers for the chip through standard input and output.
 * The memory here is the processor's cache: only the driver's hooks move bytes between it and the chip's. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "chip_track.h"

static unsigned char *memory;
static chip_device chip;

static int64_t take(void) {
    int64_t value;
    fflush(stdout);
    if (fread(&value, sizeof value, 1, stdin) != 1) exit(0);
    return value;
}

static void take_bytes(uint32_t address, uint32_t bytes) {
    fflush(stdout);
    if (fread(memory + address, 1, bytes, stdin) != bytes) exit(3);
}

static bool read_register(void *context, uint32_t offset, uint32_t *value) {
    int64_t answer;
    (void)context;
    printf("read %" PRIu32 "\n", offset);
    answer = take();
    *value = (uint32_t)answer;
    return answer >= 0;
}

static bool write_register(void *context, uint32_t offset, uint32_t value) {
    (void)context;
    printf("write %" PRIu32 " %" PRIu32 "\n", offset, value);
    return take() != 0;
}

static void idle(void *context) {
    (void)context;
    printf("idle\n");
}

static void clean(void *context, uint32_t address, uint32_t bytes) {
    (void)context;
    printf("clean %" PRIu32 " %" PRIu32 "\n", address, bytes);
    fwrite(memory + address, 1, bytes, stdout);
}

static void invalidate(void *context, uint32_t address, uint32_t bytes) {
    (void)context;
    printf("invalidate %" PRIu32 " %" PRIu32 "\n", address, bytes);
    take_bytes(address, bytes);
}

static void show_motion(void *context, const chip_motion *motion) {
    uint32_t moving = 0, x, y;
    int n, limb;
    (void)context;
    for (y = 0; motion->moving && y < motion->flag_rows; y++) {
        for (x = 0; x < motion->flag_columns; x++) moving += motion->moving[y * motion->flag_stride + x];
    }
    printf("motion %" PRIu32 " %d %" PRIu32, motion->frame, (int)motion->status, moving);
    for (n = 0; n < 9; n++) {
        const chip_wide *entry = &motion->to_previous.entries[n];
        printf(" %s0x0", entry->negative ? "-" : "");
        for (limb = entry->length - 1; limb >= 0; limb--) printf("%08" PRIx32, entry->limbs[limb]);
    }
    printf("\n");
}

#define JOB(code, name)                                                     \
    case CHIP_JOB_##code: {                                                 \
        chip_##name##_job job;                                              \
        memcpy(&job, words, sizeof job);                                    \
        return waits ? chip_##name(&chip, &job) : chip_start_##name(&chip, &job); \
    }

static chip_result run_job(bool waits) {
    const int64_t code = take(), count = take();
    uint32_t words[64];
    int n;
    for (n = 0; n < count; n++) words[n] = (uint32_t)take();
    switch (code) {
        JOB(SMOOTH, smooth) JOB(DECIMATE, decimate) JOB(SELECT, select) JOB(PROJECT, project) JOB(MATCH, match)
        JOB(ESTIMATE, estimate) JOB(COMPENSATE, compensate) JOB(GATE, gate) JOB(RENDER, render) JOB(STITCH, stitch)
    }
    exit(3);
}

static void run_starter(void) {
    const int32_t count = (int32_t)take();
    chip_matched *matches = malloc((size_t)count * sizeof *matches + 1);
    chip_starter *work = malloc(sizeof *work);
    chip_consensus best;
    int n;
    for (n = 0; n < count; n++) {
        matches[n].x = (uint16_t)take();
        matches[n].y = (uint16_t)take();
        matches[n].dx = (int16_t)take();
        matches[n].dy = (int16_t)take();
        matches[n].weight = (uint8_t)take();
        matches[n].sought = (uint8_t)take();
    }
    chip_find_consensus(work, matches, count, &best);
    printf("done");
    for (n = 0; n < 6; n++) printf(" %" PRId64, best.fit[n]);
    printf(" %d", best.cut);
    for (n = 0; n < count; n++) printf(" %d", matches[n].inlier);
    printf("\n");
    free(matches);
    free(work);
}

static void run_maps(void) {
    int64_t entries[9];
    uint32_t sides[4];
    int32_t p[8];
    chip_map map;
    int n;
    for (n = 0; n < 9; n++) entries[n] = take();
    for (n = 0; n < 4; n++) sides[n] = (uint32_t)take();
    chip_map_from_fixed(&map, entries);
    printf("done %" PRIu32, chip_map_to_registers(&map, sides[0], sides[1], sides[2], sides[3], p));
    for (n = 0; n < 8; n++) printf(" %" PRId32, p[n]);
    printf("\n");
}

enum { OPEN, RUN, START, FINISH, ABORT, STORE, STARTER, MAPS, CELL, TRACK, PUSH, FLUSH };

int main(void) {
    static chip_tracker tracker;
    const uint32_t size = (uint32_t)take();
    memory = calloc(size, 1);
    for (;;) {
        const int64_t command = take();
        chip_result result = CHIP_OK;
        if (command == OPEN) {
            chip_platform platform = {0, read_register, write_register, idle, clean, invalidate, 0};
            platform.timeout = (uint32_t)take();
            result = chip_open(&chip, &platform);
        } else if (command == RUN || command == START) {
            result = run_job(command == RUN);
        } else if (command == FINISH || command == ABORT) {
            result = command == FINISH ? chip_finish(&chip) : chip_abort(&chip);
        } else if (command == STORE) {
            const uint32_t address = (uint32_t)take();
            take_bytes(address, (uint32_t)take());
        } else if (command == STARTER || command == MAPS) {
            (command == STARTER ? run_starter : run_maps)();
            continue;
        } else if (command == CELL) {
            const unsigned lsb = (unsigned)take(), bits = (unsigned)take();
            printf("done %" PRIu32 "\n", chip_cell_field((const chip_cell *)(void *)memory, lsb, bits));
            continue;
        } else if (command == TRACK) { /* at the memory's end, where the sanitiser sees an overrun */
            chip_track_setup setup = {0, 0, 0, 0, 0, show_motion, 0};
            setup.width = (uint32_t)take();
            setup.height = (uint32_t)take();
            setup.format = (uint32_t)take();
            setup.address = size - chip_track_bytes(setup.width, setup.height);
            setup.memory = memory + setup.address;
            result = chip_track_open(&tracker, &chip, &setup);
        } else {
            result = command == PUSH ? chip_track_push(&tracker, 0, (uint32_t)take()) : chip_track_flush(&tracker);
        }
        printf("done %d %" PRIu32 " %" PRIu32 "\n", (int)result, chip.stored, chip.offender);
    }
}
