#include "io/tables/dialects/dialects.h"

#include "io/tables/dialects/json.h"
#include "io/tables/dialects/matrix.h"
#include "io/tables/dialects/observables.h"
#include "io/tables/dialects/printed_sum.h"

bool dialects_read(Sheet *sheet, Source *source, TableKind kind, Notes *notes, Error *error)
{
    TRY(sheet_open(sheet, source, error));
    if (source->line && json_table_begins(source->line))
        TRY(json_table_read(sheet, source, kind, error));
    else
        TRY(sheet_read(sheet, source, error) && observables_rewrite(sheet, kind, notes, error) &&
            (kind != TABLE_HAMILTONIAN || printed_sum_rewrite(sheet, notes, error)));
    return kind == TABLE_HAMILTONIAN || matrix_rewrite(sheet, kind, notes, error);
}
