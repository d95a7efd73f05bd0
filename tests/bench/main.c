/* Usage: bench dense|kernel HAMILTONIAN NAME, where NAME is that of an eigensolver or a kernel. */
#include <stdlib.h>

#include "bench.h"
#include "comm/world.h"
#include "linalg/threads.h"
#include "tasks/common/spin_problem.h"
#include "tasks/tasks.h"

static bool run(const Comm *comm, char **words, Error *error)
{
    SCOPED_TABLE(table);
    AT_SCOPE_END(record_free) Record record = {0};
    AT_SCOPE_END(table_context_free) TableContext context = {0};
    Problem problem;
    const SpinInput input = {
        .type = &task_simulate.problem, .divergence = &divergence_kl, .beta = 1, .table = &table};
    blas_share_cores(comm, ALL_THREADS);
    return table_read(&table, words[2], TABLE_HAMILTONIAN, &context, error) &&
           spin_problem_store(&record, &input, &context, error) &&
           problem_view(&problem, input.type, &record, error) &&
           (text_equal(words[1], "dense") ? measure_dense : measure_kernel)(comm, &problem, words[3], error);
}

int main(int count, char **words)
{
    Comm comm = COMM_ALONE;
    Error error = {.message = "usage: bench dense|kernel HAMILTONIAN NAME"};
    const bool success = count == 4 && world_start(&comm, &error) && run(&comm, words, &error);
    if (!success && comm_is_root(&comm))
        fprintf(stderr, "%s\n", error.message);
    world_stop(&comm);
    return success ? EXIT_SUCCESS : EXIT_FAILURE;
}
