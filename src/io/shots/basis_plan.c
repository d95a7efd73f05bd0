#include "io/shots/basis_plan.h"

#include <ctype.h>
#include <string.h>

#include "io/comments/site_order.h"
#include "io/shots/roles.h"
#include "io/text/fields.h"
#include "io/text/number.h"

static bool add_row(BasisPlan *plan, Side side, const char *basis, const char *count, Error *error)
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
            (char)toupper(basis[side == SIDE_RIGHT ? plan->sites - 1 - site : site]);
    plan->shots[plan->count] = (int64_t)shots;
    plan->count += shots > 0;
    return true;
}

/* Reads one line of the plan. A header row sets `basis_column`, and any other line is added as a row. */
static bool read_line(BasisPlan *plan, const Source *source, SiteOrder *order, Fields *row,
                      size_t *basis_column, Error *error)
{
    TRY(fields_split(row, source->line, fields_separator(source->line), error));
    if (fields_used(row) != 2)
        return REFUSE(error, "a plan has the two columns basis and shots, and this line has %zu",
                      fields_used(row));
    for (size_t column = 0; column < 2; column++)
        if (role_of_name(row->cells[column]) == ROLE_BASIS &&
            role_is_weight(role_of_name(row->cells[!column]))) {
            *basis_column = column;
            return true;
        }
    const Side side = site_order_at(order, source->line_number) == SIDE_RIGHT ? SIDE_RIGHT : SIDE_LEFT;
    site_order_use(order, source->line_number, side);
    return add_row(plan, side, row->cells[*basis_column], row->cells[!*basis_column], error);
}

bool basis_plan_read(BasisPlan *plan, Source *source, size_t sites, Side side, Notes *notes, Error *error)
{
    SCOPED_FIELDS(row);
    size_t basis_column = 0;
    SiteOrder order = {.source = source, .given = side};
    source->notes = notes;
    *plan = (BasisPlan){.sites = sites};
    TRY(source_next_content(source, error));
    while (source->line)
        TRY((read_line(plan, source, &order, &row, &basis_column, error) || AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    plan->side = order.first_side;
    TRY(site_order_check(&order, true, error));
    return plan->count || REFUSE(error, "%s: the plan has no shots", source->name);
}

void basis_plan_free(BasisPlan *plan)
{
    pool_free(&plan->pool);
}
