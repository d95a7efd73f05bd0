/* A preview holds the first lines of a table of shots. Its separator, its header and the roles of its
 * columns are found from them before any record is read. */
#ifndef QIS_IO_SHOTS_FORMATS_PREVIEW_H
#define QIS_IO_SHOTS_FORMATS_PREVIEW_H

#include "io/text/fields.h"
#include "io/text/source.h"

typedef struct {
    char *text;
    size_t number;
} PreviewLine;

/* A column whose integers have a bit for each of several qubits. The highest bit is the first qubit's. */
typedef struct {
    size_t qubits; /* 0 for an ordinary column */
    unsigned base;
} JointColumn;

typedef struct {
    Pool pool;
    const Source *source;
    size_t count;
    PreviewLine *lines;
    char separator;
    size_t cells; /* the number of cells in a typical line */
    Fields row;
    size_t joint_count;
    JointColumn *joints;        /* one for each cell of a line, or NULL */
    const char *bad_joint_cell; /* a cell of `row` that does not fit its joint column, or NULL */
} ShotPreview;

/* Copies lines from the source's current one on, and leaves the source at the first line that was not
 * copied. */
bool preview_read(ShotPreview *preview, Source *source, Error *error);
void preview_free(ShotPreview *preview);

/* Replaces commas, blanks and semicolons within brackets by '|', in place, so that a tuple stays one cell. */
void preview_mask_brackets(char *line);

/* Splits a line into `row` at the preview's separator, or at the line's own if only that gives the typical
 * number of cells. The cell of a joint column becomes one cell for each qubit. */
bool preview_split(ShotPreview *preview, char *line, Error *error);

/* Whether the text could be an outcome, a spin or a number. */
bool cell_is_data(const char *text);

/* Counts the cells of one column by kind. A cell may be of several kinds. */
typedef struct {
    size_t rows;
    size_t spins, zeros, signs; /* cells that cell_spin accepts; those that are 0; those that have a sign */
    size_t binaries;            /* cells of the digits 0 and 1 alone */
    size_t integers;            /* cells of digits alone, without a leading zero */
    size_t numbers, bases;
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
