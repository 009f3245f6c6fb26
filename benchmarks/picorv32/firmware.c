/* The tracker on a bare rv32im, with no C library. */
#include <stddef.h>

#include "addresses.h"
#include "chip_track.h"

#define AT(address) (*(volatile uint32_t *)(address))
#define TEXT_OF(value) #value
#define TEXT(value) TEXT_OF(value)

__asm__(".section .text.start, \"ax\"\n.globl _start\n_start: li sp, " TEXT(OWN_BYTES) "\nj main\n.text");

void *memcpy(void *to, const void *from, size_t bytes) {
    size_t n = 0;
    if (((uintptr_t)to | (uintptr_t)from) % 4 == 0) {
        for (; n + 4 <= bytes; n += 4) *(uint32_t *)((char *)to + n) = *(const uint32_t *)((const char *)from + n);
    }
    for (; n < bytes; n++) ((char *)to)[n] = ((const char *)from)[n];
    return to;
}

void *memset(void *to, int value, size_t bytes) {
    while (bytes--) ((char *)to)[bytes] = (char)value;
    return to;
}

static bool read_register(void *context, uint32_t offset, uint32_t *value) {
    *value = AT(REGISTERS + offset);
    return true;
}

static bool write_register(void *context, uint32_t offset, uint32_t value) {
    AT(REGISTERS + offset) = value;
    return true;
}

static void idle(void *context) { AT(SLEEP); }

static void on_motion(void *context, const chip_motion *motion) { AT(REPORT) = (uintptr_t)motion; }

int main(void) {
    static const chip_platform platform = {.read = read_register, .write = write_register, .idle = idle};
    static chip_device chip;
    static chip_tracker tracker;
    const uint32_t size = AT(CAMERA), width = size >> 16;
    const chip_track_setup setup = {
        width, size & 0xffff, CHIP_FORMAT_NV12, (void *)(SHARED + TRACKER_MEMORY), TRACKER_MEMORY, on_motion, 0};
    chip_result result = chip_open(&chip, &platform);
    if (!result) result = chip_track_open(&tracker, &chip, &setup);
    while (!result) {
        result = chip_track_push(&tracker, 0, chip_stride_for(width));
        if (!AT(CAMERA)) break;
    }
    AT(EXIT) = result ? result : chip_track_flush(&tracker);
    return 0;
}
