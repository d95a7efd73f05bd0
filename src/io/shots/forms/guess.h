/* The roles of columns whose names do not tell them, from what they hold. Where there are two readings it
 * says so. */
#ifndef QIS_IO_SHOTS_FORMS_GUESS_H
#define QIS_IO_SHOTS_FORMS_GUESS_H

#include "io/shots/forms/heading.h"

/* Decides every role that is ROLE_UNKNOWN, and whether a ROLE_INDEX is the outcome. */
bool guess_roles(Role *roles, const Census *census, const Heading *heading, Sample *sample,
                 ShotReader *reader, Error *error);

#endif
