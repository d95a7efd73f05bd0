/* Quantum iterative scaling (section 5.3 of Ji's paper; see scaling.h). All terms take povm_step at once.
 * Where the trace is free, as in `project`, the step is ln(target / <Fj>), which is parts_step for a
 * positive operator. */
#include "method/paper/scaling.h"

const Method method_qis = {.name = "qis",
                           .source = STEPS_FROM_SCALING,
                           .needs_kl = true,
                           .default_iterations = 1000000,
                           .is_projection = true,
                           .open = scaling_open,
                           .check_trial = scaling_check_trial,
                           .propose = scaling_propose_all};
