/* What each column of a file of records is. Every one is used, warned about or refused. */
#ifndef QIS_IO_SHOTS_FORMS_FORM_H
#define QIS_IO_SHOTS_FORMS_FORM_H

#include "io/shots/forms/heading.h"

#define NO_PLACE SIZE_MAX

typedef struct {
    Heading heading;
    size_t basis, before, weight; /* columns, or NO_PLACE */
    /* The spins, or the registers of a word */
    bool has_spins;
    size_t count, *columns;
    /* Where names give the spins' sites, else NULL */
    int64_t *sites;
    char *letters; /* their bases, as in X0; NULL for Z */
} Form;

/* The form's arrays belong to the sample. Also sets the reader's conditions, and the role of its weights. */
bool form_find(Form *form, Sample *sample, ShotReader *reader, Error *error);

#endif
