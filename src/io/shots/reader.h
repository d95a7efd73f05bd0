/* What all forms of records share: their options, and the way from a record to the estimator. Messages have
 * no place; `line` tells it. */
#ifndef QIS_IO_SHOTS_READER_H
#define QIS_IO_SHOTS_READER_H

#include "io/comments/site_order.h"
#include "io/shots/weights.h"
#include "io/tables/conditions.h"
#include "io/terms/term.h"
#include "io/text/source.h"
#include "stats/estimator.h"

enum { ALL_REGISTERS = -1 };

typedef struct {
    Side site0;   /* readers ask reader_side, which also knows what the file states */
    size_t sites; /* 0 if not given */
    enum { BASE_UNKNOWN, BASE_BINARY, BASE_DECIMAL } base;
    int chosen_register; /* from 1; 0 if not given */
    const char *columns; /* names in place of a header's, or NULL */
    bool transposes;
    double shots; /* behind probabilities; 0 if not given */
} ShotOptions;

typedef struct {
    /* Set by the caller */
    Source *source;
    Estimator *estimator; /* gets the records, ... */
    RowSet *rows;         /* ... or else this does, which is opened here */
    const TermList *terms;
    SiteMap *sites;       /* of the terms */
    bool takes_all_sites; /* which are added to those; the terms will have only Z */
    ShotOptions options;
    Notes *notes;

    /* Results */
    size_t width; /* sites in a record; 0 until one has been read */
    size_t records;
    bool has_named_sites, has_bases, post_selects;
    double discarded;  /* the weight that post-selection has left out */
    double unit_shots; /* that a unit of weight stands for; 0 if unknown */
    Conditions conditions;
    double stated_beta; /* by a summary line, or 0 */

    Pool pool;
    size_t line, first_line; /* of the current record, and of the first */
    SiteOrder order;
    Weights weights;
    Side side; /* of site 0 in the current record; SIDE_UNKNOWN where its sites have names */
    size_t pick_count;
    struct {
        size_t column; /* counted from the side of site 0 */
        int place;
    } * picks;
    /* In rows of spins, 1 is Z = -1 beside 0, but Z = +1 beside -1. Rows of ones wait until either is seen.
     */
    bool has_zero, has_sign;
    size_t waiting_count;
    struct WaitingRow *waiting;
} ShotReader;

bool cell_is_basis(const char *text);

/* One of '0', '1', '+' and '-', for 0 or False, 1 or True, +1 and -1 in any spelling; else 0. */
char cell_spin(const char *text);

/* Whether all the terms are products of Z. */
bool reader_has_only_z(const ShotReader *reader);

/* The side of site 0 that --site0 or the file gives the current record, or SIDE_UNKNOWN. */
Side reader_side(const ShotReader *reader);

/* The first record decides the width. Column c is then the site c from that side. */
bool reader_set_width(ShotReader *reader, size_t width, Side side, Error *error);

/* Or the columns are these sites. */
bool reader_set_sites(ShotReader *reader, const int64_t *sites, size_t width, Error *error);

/* For each column a character, of which '1' and '-' are the eigenvalue -1; and a basis letter, or one for
 * all, or NULL for Z. */
bool reader_add_bits(ShotReader *reader, const char *bits, const char *basis, double weight, Error *error);

/* The same for characters from cell_spin, where the other rows tell what '1' is. */
bool reader_add_spins(ShotReader *reader, const char *spins, const char *basis, double weight, Error *error);
bool reader_add_waiting(ShotReader *reader, Error *error);

#endif
