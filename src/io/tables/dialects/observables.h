/* The observables of Huang's classical shadow code: the number of sites, then lines such as "2 X 0 Y 1". */
#ifndef QIS_IO_TABLES_DIALECTS_OBSERVABLES_H
#define QIS_IO_TABLES_DIALECTS_OBSERVABLES_H

#include "io/tables/columns.h"
#include "io/tables/sheet.h"

/* Leaves any other sheet as it is. */
bool observables_rewrite(Sheet *sheet, TableKind kind, Notes *notes, Error *error);

#endif
