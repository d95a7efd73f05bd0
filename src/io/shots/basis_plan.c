#include "io/shots/basis_plan.h"

#include <ctype.h>
#include <string.h>

#include "io/shots/shots.h"
#include "io/text/fields.h"
#include "io/text/number.h"

static bool add_row(BasisPlan *plan, const char *basis, const char *count, Error *error)
{
    double shots;
    if (!*basis || basis[strspn(basis, "XYZxyz")])
        return REFUSE(error, "the basis '%.60s' must have a letter X, Y or Z for each site", basis);
    if (strlen(basis) != plan->sites)
        return REFUSE(error, "the basis has %zu letters, but the Hamiltonian has %zu sites%s", strlen(basis),
                      plan->sites, strlen(basis) > plan->sites ? "; --sites adds free ones" : "");
    if (number_may_be_grouped(count))
        return REFUSE(error, "write the shots '%.30s' without a point or comma", count);
    TRY(number_read_whole(count, "the number of shots", 0, 1e15, &shots, error) &&
        RESERVE(&plan->pool, plan->letters, (plan->count + 1) * plan->sites, error) &&
        RESERVE(&plan->pool, plan->shots, plan->count + 1, error));
    for (size_t site = 0; site < plan->sites; site++)
        plan->letters[plan->count * plan->sites + site] =
            (char)toupper(basis[plan->side == SIDE_RIGHT ? plan->sites - 1 - site : site]);
    plan->shots[plan->count] = (int64_t)shots;
    plan->count += shots > 0;
    return true;
}

static bool read_line(BasisPlan *plan, const char *line, Fields *row, size_t *basis_column, Error *error)
{
    TRY(fields_split(row, line, fields_separator(line), error));
    if (fields_used(row) != 2)
        return REFUSE(error, "a plan has the two columns basis and shots, and this line has %zu",
                      fields_used(row));
    for (size_t column = 0; column < 2; column++)
        if (role_named(row->cells[column]) == ROLE_BASIS && role_weighs(role_named(row->cells[!column]))) {
            *basis_column = column;
            return true;
        }
    return add_row(plan, row->cells[*basis_column], row->cells[!*basis_column], error);
}

bool basis_plan_read(BasisPlan *plan, Source *source, size_t sites, Side side, Notes *notes, Error *error)
{
    SCOPED_FIELDS(row);
    size_t basis_column = 0;
    TRY(source_next_content(source, error));
    *plan = (BasisPlan){.sites = sites, .side = shots_side(source, side, notes)};
    while (source->line)
        TRY((read_line(plan, source->line, &row, &basis_column, error) || AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    return plan->count || REFUSE(error, "%s: the plan has no shots", source->name);
}

void basis_plan_free(BasisPlan *plan)
{
    pool_free(&plan->pool);
}
