#include "engine/spins/workload.h"

#include <math.h>
#include <stdio.h>

#include "model/symmetry/correlators.h"

/* The estimated memory for each measured Pauli word, in all tables together. */
enum { BYTES_PER_PAULI_WORD = 120 };

double workload_norm(const Problem *problem)
{
    double norm = problem->prior.count ? problem->beta * term_bound(&problem->prior, 0) : 0;
    for (size_t j = 0; j < problem->count; j++) {
        const double bound = term_bound(&problem->terms, j), target = problem->targets[j];
        if (problem_is_forward(problem))
            norm += problem->beta * fabs(target) * bound;
        else if (bound > 0)
            norm += atanh(fmin(fabs(target - term_identity(&problem->terms, j)) / bound, 0.99)) *
                    sqrt((double)(problem->terms.start[j + 1] - problem->terms.start[j]));
    }
    return norm;
}

bool workload_estimate(Workload *workload, const Demand *demand, const Algebra *algebra, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = demand->problem;
    Stencil outline;
    TRY(stencil_build(&outline, &scratch, algebra->set.words, algebra->active, algebra->frame.qubits,
                      !algebra->is_real, STENCIL_OUTLINE, error));
    const double groups = (double)outline.group_count;
    const bool is_fit = !problem_is_forward(problem);
    /* Some of a fit's evaluations measure the products of all pairs of terms, for the Hessian. `pairs`
     * estimates how many further distinct bit flips those products have. */
    const double pairs =
        is_fit && correlators_affordable(algebra) != CURVATURE_NONE ? groups * groups / 4 : 0;
    *workload = (Workload){.algebra = algebra,
                           .named_solver = demand->options->solver,
                           .ranks = demand->ranks,
                           .memory = demand->memory,
                           .flip_count = groups,
                           .measured_flip_count = fmin(groups + pairs, (double)outline.rows),
                           .norm = workload_norm(problem),
                           .accuracy = is_fit ? 1e-4 : 0,
                           .samples = demand->samples};
    return true;
}

Plan workload_plan_sectors(const Workload *workload, int least)
{
    const Frame *frame = &workload->algebra->frame;
    const int bits = frame->bits, qubits = frame->qubits > least ? frame->qubits : least;
    Plan plan = {.is_real = workload->algebra->is_real,
                 .qubits = qubits,
                 .sector_bits = bits > qubits ? bits - qubits : 0,
                 .order = ldexp(1, qubits)};
    plan.sectors = ldexp(1, plan.sector_bits);
    snprintf(plan.symmetry, sizeof plan.symmetry,
             bits == frame->qubits       ? "none"
             : !frame->qubits            ? "commuting terms"
             : bits == frame->qubits + 1 ? "%d parity"
                                         : "%d parities",
             bits - frame->qubits);
    return plan;
}

void workload_share_work(const Workload *workload, double units, Plan *plan)
{
    plan->seconds = plan->work / units * ceil(units / workload->ranks) + COLLECTIVES_SECONDS;
    plan->busy_ranks = (int)fmin(workload->ranks, units);
}

bool workload_prefers(const Workload *workload, const Plan *plan, const Plan *other)
{
    const double memory = workload->memory > 0 ? workload->memory : INFINITY;
    const bool fits = plan_fits(plan, memory);
    return fits != plan_fits(other, memory) ? fits
           : fits                           ? plan->seconds < other->seconds
                                            : plan->bytes < other->bytes;
}

bool workload_add_curvature(Plan *plan, Algebra *algebra, Error *error)
{
    SCOPED_POOL(scratch);
    Correlators correlators;
    Stencil outline;
    TRY(correlators_build(&correlators, algebra, true, error) &&
        stencil_build(&outline, &scratch, algebra->set.words, algebra->set.count, plan->qubits,
                      !algebra->is_real, STENCIL_OUTLINE, error));
    plan->curvature_bytes =
        1.5 * sizeof(Contribution) * (double)(correlators.covariance.count + correlators.commutator.count) +
        BYTES_PER_PAULI_WORD * (double)outline.word_count + 2 * sizeof(double) * (double)outline.slot_count +
        6 * sizeof(double) * pow((double)algebra->terms.count, 2);
    plan->bytes += plan->curvature_bytes;
    return true;
}
