/* Parses outcomes that are written as one text, and passes them to the reader: bit strings in one register
 * (group of bits) or several ("011", "01 1"), tuples ("(1, -1)"), and integers ("3", "0b11", "0x3"). */
#ifndef QIS_IO_SHOTS_OUTCOMES_H
#define QIS_IO_SHOTS_OUTCOMES_H

#include "io/shots/reader.h"

enum { MOST_REGISTERS = 64 };

/* One record as the file writes it. `text` is the outcome. */
typedef struct {
    const char *text;
    /* The measurement basis, the image of a Rydberg atom array before the run, and the count or probability.
     * Each may be NULL. */
    const char *basis, *pre_sequence, *weight;
    bool is_integer; /* the file has the outcome as a number, rather than as a string of digits */
} OutcomeCells;

typedef struct {
    ShotReader *reader;
    bool assumes_qiskit; /* site 0 is on the right, as in Qiskit, unless its side is given */

    char *bits, *digits; /* buffers for an outcome's bit string, and for an integer's binary digits */
    /* An outcome such as 10 could be a bit string or an integer. Such outcomes are deferred until enough
     * have been read to decide. */
    enum { DIGITS_UNDECIDED, DIGITS_STRING, DIGITS_BINARY, DIGITS_DECIMAL } digits_are;
    size_t deferred_count, deferred_bytes;
    struct WeightedOutcome *deferred;
    bool has_unknown_width; /* some outcomes are integers, and nothing says how many bits they have */
    size_t highest_width;   /* the most bits that an integer has needed */
    size_t register_count, register_widths[MOST_REGISTERS];
    /* for each register, whether any outcome so far has a bit 1 in it */
    bool register_has_one[MOST_REGISTERS];
} OutcomeParser;

/* Whether the text could be a bit string, a tuple of spins or an integer. */
bool outcome_is_plausible(const char *text);

bool outcome_parser_add(OutcomeParser *parser, OutcomeCells outcome, Error *error);

/* Call this after the last record. It adds the deferred outcomes, and checks the widths and the registers. */
bool outcome_parser_finish(OutcomeParser *parser, Error *error);

#endif
