/* Times each call of a generated decoder named `timed`, for one_shot.py.
 *
 * It reads shots from the file that is named first, and writes to the one that is named second. For each shot
 * that has its steps, whether it converged, its nanoseconds and its answer. A stream is given the number of a
 * shot's rounds as a third argument, and writes the nanoseconds of each round before those. */

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "timed.h"

static _Alignas(64) timed_state state;
static uint8_t syndrome[TIMED_SYNDROME_BITS], answer[TIMED_ANSWER_BITS];

static uint64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000u + (uint64_t)now.tv_nsec;
}

static void write_result(timed_result result, uint64_t time, FILE *out) {
    uint64_t facts[] = {result.steps, result.converged, time};
    fwrite(facts, sizeof facts, 1, out);
    fwrite(answer, sizeof answer, 1, out);
}

#ifdef TIMED_MOST_ROUND_DETECTORS
static bool time_rounds(long rounds, FILE *in, FILE *out) {
    uint64_t total = 0;
    for (long round = 1; round <= rounds; round++) {
        if (!fread(syndrome, timed_round_detectors(&state, round == rounds), 1, in)) return false;
        uint64_t start = nanoseconds();
        timed_push(&state, syndrome, round == rounds);
        uint64_t time = nanoseconds() - start;
        fwrite(&time, sizeof time, 1, out);
        total += time;
    }
    write_result(timed_read(&state, answer), total, out);
    return true;
}
#endif

int main(int count, char **arguments) {
    FILE *in = count > 2 ? fopen(arguments[1], "rb") : NULL, *out = in ? fopen(arguments[2], "wb") : NULL;
    if (!out) return 2;
    timed_init(&state);
#ifdef TIMED_MOST_ROUND_DETECTORS
    if (count > 3) {
        while (time_rounds(atol(arguments[3]), in, out)) continue;
        return !feof(in) || fclose(out);
    }
#endif
    while (fread(syndrome, sizeof syndrome, 1, in)) {
        uint64_t start = nanoseconds();
        timed_result result = timed_decode(&state, syndrome, answer);
        write_result(result, nanoseconds() - start, out);
    }
    return fclose(out);
}
