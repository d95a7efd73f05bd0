/* Finds the magnetic fields and temperatures in a comment or a title of a curve file, such as "H = 3 T" or
 * "measured at 2 K". Each is classed by how surely it states the condition under which the rows were
 * measured. */
#ifndef QIS_IO_CURVES_COMMENT_VALUES_H
#define QIS_IO_CURVES_COMMENT_VALUES_H

#include "io/curves/heading.h"

typedef enum {
    COMMENT_NAMED,      /* a whole clause such as "H = 3 T" or "field (Oe): 1000" */
    COMMENT_BARE,       /* "3 T" or "at 2 K", in a line with nothing but such values */
    COMMENT_IN_PROSE,   /* "measured at 5 T", which may or may not apply to the rows */
    COMMENT_UNREADABLE, /* a name without a readable value, as in "field: off" */
    COMMENT_UNRELATED,  /* "H = -2 J S0.S1" or "t = 30 s", where the letter seems to mean something else */
    /* "run 2, T = 4" without a unit, or a crystal's "b = 7.2". Such a value is ignored, unless it could be
     * meant to change a value that earlier rows have. */
    COMMENT_SYMBOL,
    /* a property or the history of the sample: "cooled in 1 kOe", "Hc = 3 T", or the word "field" near a
     * number without a unit */
    COMMENT_SAMPLE_PROPERTY,
} CommentValueKind;

/* One magnetic field or temperature that a line mentions. */
typedef struct {
    CommentValueKind kind;
    CurveHeading heading; /* whether the value is a magnetic field or a temperature, and its unit */
    ShortText digits;     /* the number as written; empty if it is unclear */
    bool lacks_unit;      /* as in "run 2, T = 4": a symbol and a bare number, after other words */
} CommentValue;

enum { MOST_COMMENT_VALUES = 16 };

/* All the magnetic fields and temperatures that one line mentions. */
typedef struct {
    size_t count;
    CommentValue items[MOST_COMMENT_VALUES];
    bool has_prose; /* the line has more than values of COMMENT_NAMED and COMMENT_BARE */
} CommentValues;

/* Finds the values in one line. If the model has no units (`has_units` is false), a clause such as "H = 3"
 * needs no unit. */
CommentValues comment_values_find(const char *line, bool has_units);

/* Whether the line describes the magnetic field's direction, as "H || x" does, in another form than "axis:
 * x". */
bool comment_has_direction(const char *line);

/* Whether the line has at least one value, and nothing but values. */
static inline bool comment_has_only_values(const CommentValues *found)
{
    return found->count && !found->has_prose;
}

#endif
