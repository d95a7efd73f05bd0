/* The fields and temperatures that a comment or a title of a curve mentions, and how plainly. */
#ifndef QIS_IO_CURVES_MENTIONS_H
#define QIS_IO_CURVES_MENTIONS_H

#include "io/curves/heading.h"

typedef enum {
    MENTION_NAMED,    /* a whole clause such as "H = 3 T" or "field (Oe): 1000" */
    MENTION_BARE,     /* "3 T" or "at 2 K", in a line that has nothing but such values */
    MENTION_IN_PROSE, /* "measured at 5 T": it may or may not be the condition of the rows */
    MENTION_UNREAD,   /* "field: off" */
    MENTION_OTHER,    /* "H = -2 J S0.S1" or "t = 30 s", where the letter seems to mean something else */
    MENTION_SYMBOL, /* "run 2, T = 4" without a unit, or a crystal's "b = 7.2": it matters only between blocks
                     */
    MENTION_HISTORY, /* "cooled in 1 kOe", "Hc = 3 T", or the word field near a number without a unit */
} MentionKind;

typedef struct {
    MentionKind kind;
    CurveHeading heading; /* a field's or a temperature's, with the unit */
    Phrase digits;        /* empty if the value cannot be told */
    bool lacks_unit;      /* a symbol and a number, after other words */
} Mention;

enum { MOST_MENTIONS = 16 };

typedef struct {
    size_t count;
    Mention items[MOST_MENTIONS];
    bool has_prose; /* anything but named and bare values */
} Mentions;

/* Without `has_units`, a named value needs no unit. */
Mentions mentions_find(const char *line, bool has_units);

/* Whether it speaks of the field's direction, as "H || x" does, other than by "axis: x". */
bool mentions_direction(const char *line);

/* Whether the line has a value, and nothing else. */
static inline bool mentions_fill_line(const Mentions *mentions)
{
    return mentions->count && !mentions->has_prose;
}

#endif
