/* Parses outcomes that are written as one text, and passes them to the reader: bit strings in one register
 * or several ("011", "01 1"), tuples ("(1, -1)"), and integers ("3", "0b11", "0x3"). */
#ifndef QIS_IO_SHOTS_OUTCOMES_H
#define QIS_IO_SHOTS_OUTCOMES_H

#include "io/shots/reader.h"

enum { MOST_REGISTERS = 64 };

typedef struct {
    const char *text;
    /* Each may be NULL; a pre_sequence is a Rydberg array's image before the run. */
    const char *basis, *pre_sequence, *weight;
    bool is_integer; /* the file has it as a number, rather than as a string of digits */
} OutcomeCells;

typedef struct {
    ShotReader *reader;
    bool assumes_qiskit; /* site 0 is on the right, as in Qiskit, unless its side is given */

    char *bits, *digits; /* buffers in the reader's pool */
    /* An outcome such as 10 could be a bit string or an integer. Such outcomes are deferred until enough
     * have been read to decide. */
    enum { DIGITS_UNDECIDED, DIGITS_STRING, DIGITS_BINARY, DIGITS_DECIMAL } digits_are;
    size_t deferred_count, deferred_bytes;
    struct WeightedOutcome *deferred;
    bool has_unknown_width; /* some outcomes are integers, and nothing says how many bits they have */
    size_t highest_width;   /* the most bits that an integer has needed */
    size_t register_count, register_widths[MOST_REGISTERS];
    bool register_has_one[MOST_REGISTERS];
} OutcomeParser;

/* Whether the text has one of the forms above. */
bool outcome_is_plausible(const char *text);

bool outcome_parser_add(OutcomeParser *parser, OutcomeCells outcome, Error *error);

/* Call this after the last record. It adds the deferred outcomes, and checks the widths and the registers. */
bool outcome_parser_finish(OutcomeParser *parser, Error *error);

#endif
