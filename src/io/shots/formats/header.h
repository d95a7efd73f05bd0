/* Finds where the records (rows of data) of a table of shots begin, and sorts the lines above them into
 * titles, which are skipped, and a header row, which names the columns. */
#ifndef QIS_IO_SHOTS_FORMATS_HEADER_H
#define QIS_IO_SHOTS_FORMATS_HEADER_H

#include "io/shots/formats/preview.h"
#include "io/shots/reader.h"

typedef struct {
    size_t first_record;  /* the index of the first record in ShotPreview.lines */
    size_t cells;         /* the number of cells in a record */
    const char *row_text; /* the text of the header row, or NULL */
    const char **names;   /* one for each cell; NULL if the columns have no names */
    bool is_default;      /* the names are a data frame's 0, 1, 2 and so on, perhaps after its index */
    /* The records are a classical shadow, with a basis and an outcome for each site: "X 1 Z -1". */
    bool is_shadow;
} ShotHeader;

/* Finds the header in `preview`, the table's first lines. A line that has the shape of a record is never
 * skipped, and a title is skipped only with a warning. */
bool shot_header_find(ShotHeader *header, ShotPreview *preview, ShotReader *reader, Error *error);

/* Call this after the last record. It refuses a later comment that is a header row with other columns. */
bool shot_header_check_comments(const ShotHeader *header, ShotPreview *preview, Error *error);

#endif
