#include "linalg/eigensolvers/list.h"

#include "base/text.h"

static const Eigensolver *const solvers[] = {&eigensolver_elpa, &eigensolver_scalapack, &eigensolver_lapack};

const char *eigensolver_name(size_t index)
{
    return index == 0 ? "auto" : index <= COUNT_OF(solvers) ? solvers[index - 1]->name : NULL;
}

bool eigensolver_find(const char *name, const Eigensolver **solver, Error *error)
{
    size_t index;
    TRY(name_find(name, eigensolver_name, "eigensolver", &index, error));
    *solver = index ? solvers[index - 1] : NULL;
    if (*solver && !(*solver)->solve)
        return REFUSE(error, "this qis was built without %s; use --eigensolver scalapack", name);
    return true;
}

/* Up to the order 256, LAPACK on one rank is fastest. That limit comes from the benchmark "eigensolvers" in
 * tests/bench. */
const Eigensolver *eigensolver_choose(size_t order, int ranks)
{
    if (ranks == 1 || order <= 256)
        return &eigensolver_lapack;
    return eigensolver_elpa.solve ? &eigensolver_elpa : &eigensolver_scalapack;
}
