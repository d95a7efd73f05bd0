/* Decides what each column of a table of shots holds: spins, an outcome, a measurement basis, a weight (count
 * or probability) and so on. The names in the header or in --columns decide where they can, and the cells
 * otherwise. Every column is used, warned about or refused. */
#ifndef QIS_IO_SHOTS_FORMATS_COLUMN_LAYOUT_H
#define QIS_IO_SHOTS_FORMATS_COLUMN_LAYOUT_H

#include "io/shots/formats/header.h"

typedef struct {
    ShotHeader header;
    /* The columns with the measurement basis, with a Rydberg atom array's image before the run, and with the
     * count or probability. Each may be NO_COLUMN. */
    size_t basis, pre_sequence, weight;
    /* The `count` columns that hold the measurement. With has_spins each has the spin of one site;
     * otherwise each has one register (group of bits) of a bit string. */
    bool has_spins;
    size_t count, *columns;
    /* The site of each of `columns`, ascending, if their names give the sites; else NULL. */
    int64_t *sites;
    char *letters; /* the basis letter of each of `columns`, from names such as X0; NULL if all are Z */
} ColumnLayout;

/* Finds the layout from `preview`, the table's first lines, whose pool then owns the layout's arrays. Also
 * sets reader->conditions and reader->weights.role. */
bool column_layout_find(ColumnLayout *layout, ShotPreview *preview, ShotReader *reader, Error *error);

#endif
