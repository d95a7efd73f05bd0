/* What all tables of one command share: the lattice, the spins, and the numbering of the sites. */
#ifndef QIS_IO_TABLES_CONTEXT_H
#define QIS_IO_TABLES_CONTEXT_H

#include "io/memory/memory_inputs.h"
#include "io/terms/spin_text.h"
#include "io/terms/term.h"

/* For TableContext.given_sites: the system has only the sites that its terms name. */
enum { SITES_USED = -1 };

typedef struct {
    Lattice lattice;                   /* its name is NULL if there is no lattice */
    const char *const *lattice_paths;  /* the folders in which lattice_load looks for unit cells */
    const MemoryInputs *memory_inputs; /* a library caller's in-memory inputs, or NULL */
    Side site0;                        /* --site0: the end of a label such as IXZ at which site 0 stands */
    Pool pool;
    SpinList spins;           /* the spin quantum numbers of the sites */
    const char *spins_origin; /* the option or file that gave the spins, or NULL */
    IonList ions;             /* the ions that the spins belong to, if they were named */
    bool takes_bounds_alone;  /* a model is read for a fit, so a row may have bounds in place of a coefficient
                               */
    bool per_bond;            /* --per-bond: a term such as ZZ@nn becomes one term for each bond */
    int64_t given_sites;      /* the number of sites; 0 to infer it from the terms; or SITES_USED */
    Notes *notes;             /* receives the warnings */

    SiteMap sites; /* the sites that the tables have named so far */
} TableContext;

void table_context_free(TableContext *context);

/* A term reader that uses the context's lattice, spins and sites. */
TermReader table_term_reader(TableContext *context);

/* The number of sites that --sites or the lattice fixes, or 0 if neither does. */
static inline int64_t table_fixed_sites(const TableContext *context)
{
    return context->given_sites > 0 ? context->given_sites : lattice_span(&context->lattice);
}

#endif
