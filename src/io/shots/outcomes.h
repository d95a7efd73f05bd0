/* Outcomes that are one word: bit strings in one register or several, tuples, and decimal, 0b and 0x
 * integers. */
#ifndef QIS_IO_SHOTS_OUTCOMES_H
#define QIS_IO_SHOTS_OUTCOMES_H

#include "io/shots/reader.h"

enum { MOST_REGISTERS = 64 };

typedef struct {
    const char *text;
    const char *basis, *before, *weight; /* each may be NULL; `before` is a Rydberg array's first image */
    bool is_integer;                     /* a number, rather than a string of digits */
} Outcome;

typedef struct {
    ShotReader *reader;
    bool assumes_qiskit; /* about the side of site 0, unless it is given */

    Pool pool;
    char *bits, *digits;
    /* Words of digits alone wait until enough have come to tell what they are. */
    enum { DIGITS_UNDECIDED, DIGITS_STRING, DIGITS_BINARY, DIGITS_DECIMAL } digits_are;
    size_t held_count, held_bytes;
    struct HeldOutcome *held;
    bool has_open_width;  /* integers, and nothing says of how many bits */
    size_t highest_width; /* of those */
    size_t register_count, register_widths[MOST_REGISTERS];
    bool register_has_one[MOST_REGISTERS];
} Outcomes;

/* Whether a word has one of the forms, whatever it means. */
bool outcome_is_plausible(const char *text);

bool outcomes_add(Outcomes *outcomes, Outcome outcome, Error *error);
bool outcomes_finish(Outcomes *outcomes, Error *error);
void outcomes_free(Outcomes *outcomes);

#endif
