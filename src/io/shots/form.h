/* Finds the form of records that are lines of text, from their header and their first row. */
#ifndef QIS_IO_SHOTS_FORM_H
#define QIS_IO_SHOTS_FORM_H

#include "io/shots/reader.h"
#include "io/text/fields.h"

enum { BASIS, OUTCOME, COUNT, ROLES };
#define ABSENT SIZE_MAX

typedef struct {
    enum { FORM_UNKNOWN, FORM_STRINGS, FORM_SPINS, FORM_SHADOWS } kind;
    size_t place[ROLES], header_width, cells;
    bool has_index;
} ShotForm;

bool form_take_header(ShotForm *form, const Fields *row, const ShotReader *reader);
bool form_choose(ShotForm *form, const Fields *row, bool follows_number, Error *error);

#endif
