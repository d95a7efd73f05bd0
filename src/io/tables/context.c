#include "io/tables/context.h"

TermReader table_term_reader(TableContext *context)
{
    return (TermReader){.lattice = context->lattice.name ? &context->lattice : NULL,
                        .site0 = context->site0,
                        .spins = context->spins,
                        .sites = &context->sites};
}

void table_context_free(TableContext *context)
{
    lattice_free(&context->lattice);
    pool_free(&context->pool);
    site_map_free(&context->sites);
}
