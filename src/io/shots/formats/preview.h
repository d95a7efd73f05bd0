/* A preview holds the first lines of a table of shots. The table's separator, its header and the meanings of
 * its columns are found from these lines before any record is read. */
#ifndef QIS_IO_SHOTS_FORMATS_PREVIEW_H
#define QIS_IO_SHOTS_FORMATS_PREVIEW_H

#include "io/text/fields.h"
#include "io/text/source.h"

typedef struct {
    char *text;
    size_t number; /* the line number in the file */
} PreviewLine;

/* The column of a joint measurement, whose integers have a bit for each of several qubits. The highest bit is
 * the first qubit's. */
typedef struct {
    size_t qubits; /* 0 for an ordinary column */
    unsigned base; /* the base in which the integers are written: 2 or 10 */
} JointColumn;

typedef struct {
    Pool pool;
    const Source *source; /* the input file */
    size_t count;
    PreviewLine *lines;
    char separator;
    size_t cells;               /* the number of cells in a typical line */
    Fields row;                 /* the cells of the line that preview_split has split last */
    size_t joint_count;         /* the length of `joints` */
    JointColumn *joints;        /* one for each cell of a line, or NULL */
    const char *bad_joint_cell; /* a cell of `row` that does not fit its joint column, or NULL */
} ShotPreview;

/* Copies lines from the source's current one on, and leaves the source at the first line that was not
 * copied. */
bool preview_read(ShotPreview *preview, Source *source, Error *error);
void preview_free(ShotPreview *preview);

/* Replaces commas, blanks and semicolons within brackets by '|', in place, so that a tuple stays one cell. */
void preview_mask_brackets(char *line);

/* Splits a line into `row` at the preview's separator. If that does not give the typical number of cells, but
 * the separator that fields_separator guesses for this line does, that one is used. The cell of a joint
 * column becomes one cell for each qubit. */
bool preview_split(ShotPreview *preview, char *line, Error *error);

/* Whether the text could be an outcome, a spin or a number. */
bool cell_is_data(const char *text);

/* Counts the cells of one column by kind. A cell may be of several kinds. */
typedef struct {
    size_t rows;              /* the number of cells examined */
    size_t spins;             /* cells that are one spin: 0, 1, +1, -1, True or False */
    size_t zeros, signs;      /* spins that are 0 or False, and spins that are written +1 or -1 */
    size_t binaries;          /* cells of the digits 0 and 1 alone */
    size_t integers;          /* cells of digits alone, without a leading zero */
    size_t numbers, bases;    /* cells that are numbers, and cells that are measurement bases such as XZ */
    size_t text_outcomes;     /* outcomes that cannot be numbers, such as 011, "10 1", (0, 1) or 0x1f */
    size_t shortest, longest; /* lengths in characters */
    bool counts_up;           /* the cells are 0, 1, 2 and so on, or 1, 2, 3 and so on */
} ColumnStats;

/* Gives the statistics of each column, over the lines from `first` on that have `cells` cells. The array
 * belongs to the preview's pool. */
bool preview_column_stats(ShotPreview *preview, size_t first, size_t cells, ColumnStats **stats,
                          Error *error);

/* Whether two of the lines from `first` on are equal in every column but `column`. */
bool preview_has_repeats(ShotPreview *preview, size_t first, size_t column, bool *has_repeats, Error *error);

#endif
