/* What the readers of all formats of shots share: the options, and the functions that map a record's
 * columns to sites and pass it on, to an Estimator (which averages the terms) or a RowSet (which stores the
 * records). A record is one outcome, with its measurement basis and its weight (a count or a probability).
 * Error messages here name no file or line; shots_read adds those from `line`. */
#ifndef QIS_IO_SHOTS_READER_H
#define QIS_IO_SHOTS_READER_H

#include "io/comments/site_order.h"
#include "io/shots/weights.h"
#include "io/tables/conditions.h"
#include "io/terms/term.h"
#include "io/text/source.h"
#include "stats/estimator.h"
#include "stats/shot_sequence.h"

enum { ALL_REGISTERS = -1 };

typedef struct {
    Side site0;   /* the value of --site0; use reader_side, which also heeds the file's comments */
    size_t sites; /* the value of --sites, or 0 */
    /* --outcomes: the base of integer outcomes */
    enum { BASE_UNKNOWN, BASE_BINARY, BASE_DECIMAL } base;
    int chosen_register; /* --register: which group of bits, from 1; ALL_REGISTERS; or 0 if not given */
    const char *columns; /* the value of --columns, which replaces the header's names; or NULL */
    bool transposes;     /* --transpose: each row is a site, and each column a shot */
    double shots;        /* the value of --shots, from which probabilities were estimated; or 0 */
    bool flips;          /* --flip: the outcomes 0 and 1 are exchanged */
    bool is_independent; /* --independent: the order of the rows is not looked at */
    /* The shots are read for a resumed run whose release took them all for independent, and put the leading
     * rows of ones last. The run's problem stays the same only if this reading does so too. */
    bool is_unordered;
} ShotOptions;

typedef struct {
    /* Set by the caller: */
    Source *source;        /* the input file */
    Estimator *estimator;  /* receives the records if `rows` is NULL */
    RowSet *rows;          /* receives the records if it is not NULL; the reader opens it */
    const TermList *terms; /* the terms whose averages are wanted */
    SiteMap *sites;        /* the sites that the terms act on */
    bool takes_all_sites;  /* all sites of the records are added to `sites`; the terms will have only Z */
    ShotOptions options;
    /* The readout errors of each place of `sites`, or NULL. The reader itself ignores them. */
    const ReadoutError *readout;
    Notes *notes; /* receives the warnings */

    /* Results: */
    size_t width;                    /* the number of sites in a record; 0 until one has been read */
    size_t records;                  /* the number of records read */
    bool has_named_sites, has_bases; /* the header names the sites; some record gives its measurement basis */
    /* the file is from a Rydberg atom array, and shots with an empty trap are dropped */
    bool post_selects;
    double discarded;            /* the total weight of the shots that post-selection has dropped */
    double unit_shots;           /* the number of shots that a weight of 1 stands for; 0 if unknown */
    Conditions conditions;       /* columns that change what a record means, such as a temperature */
    double stated_beta;          /* from a comment "# beta:", or 0 */
    ShotCorrelation correlation; /* what the order of the rows says about the shots' independence */
    bool is_from_dimod;          /* the table has dimod's column num_occurrences */

    Pool pool;               /* scratch memory, also for the code in formats/; freed after the last record */
    size_t line, first_line; /* the line numbers of the current record and of the first */
    SiteOrder order;         /* finds the end at which site 0 stands, from --site0 and the comments */
    ShotSequence sequence;   /* the shots in their order, from which `correlation` is found */
    ShotWeights weights;     /* the sums and the form of the counts or probabilities so far */
    /* The end at which site 0 stands in the current record; SIDE_UNKNOWN if the sites have names. */
    Side side;
    /* The columns whose sites the terms act on. `place` is the index of the column's site among the sites in
     * use. */
    size_t used_count;
    struct {
        size_t column; /* counted from the end at which site 0 stands */
        int place;
    } * used_columns;
    /* In rows of spins, 1 means Z = -1 if the file also has 0, but Z = +1 if it has signs. Rows of nothing
     * but 1 are deferred until a 0 or a sign has been seen. */
    bool has_zero, has_sign;
    size_t deferred_count;
    struct RowOfOnes *deferred;
} ShotReader;

/* Whether the text has only the letters X, Y, Z and I, in either case. */
bool cell_is_basis(const char *text);

/* Returns '0' for 0 or False, '1' for 1 or True, '+' for +1 and '-' for -1, however the number is written.
 * Returns 0 for any other text. */
char cell_spin(const char *text);

/* Whether all the terms are products of Z. */
bool reader_has_only_z(const ShotReader *reader);

/* The end at which site 0 stands in the current record, by --site0 or the file's comments; else
 * SIDE_UNKNOWN. */
Side reader_side(const ShotReader *reader);

/* Call this before adding a record whose sites have no names: column c from `side` is site c. The first
 * record sets the width, and a record of another width is refused. */
bool reader_set_width(ShotReader *reader, size_t width, Side side, Error *error);

/* Sets or checks the number of sites for a row of spins. Site 0 is the first column, unless --site0 or the
 * file says otherwise. */
static inline bool reader_set_row_width(ShotReader *reader, size_t width, Error *error)
{
    return reader_set_width(reader, width, reader_side(reader) == SIDE_RIGHT ? SIDE_RIGHT : SIDE_LEFT, error);
}

/* Declares that column c holds site sites[c]. Call this instead of reader_set_width if the header names the
 * sites. */
bool reader_set_sites(ShotReader *reader, const int64_t *sites, size_t width, Error *error);

/* Adds a record. `bits` has a character for each column, of which '1' and '-' mean the eigenvalue -1.
 * `basis` has a letter for each column, or one letter for all, or is NULL for Z. */
bool reader_add_bits(ShotReader *reader, const char *bits, const char *basis, double weight, Error *error);

/* Adds a record of characters from cell_spin. The meaning of '1' depends on the other rows (see has_zero). */
bool reader_add_spins(ShotReader *reader, const char *spins, const char *basis, double weight, Error *error);

/* Adds the deferred rows of ones, or refuses them if they are still ambiguous. Call this after the last
 * record. */
bool reader_add_deferred(ShotReader *reader, Error *error);

#endif
