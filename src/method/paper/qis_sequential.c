/* Sequential quantum iterative scaling. In each iteration, only the term that is farthest from its target
 * moves, by povm_step of scaling.c with k = 1. */
#include "method/paper/scaling.h"

const Method method_qis_sequential = {.name = "qis-sequential",
                                      .source = STEPS_FROM_SCALING,
                                      .needs_kl = true,
                                      .is_sequential = true,
                                      .default_iterations = 1000000,
                                      .is_projection = true,
                                      .open = scaling_open,
                                      .check_trial = scaling_check_trial,
                                      .propose = scaling_propose_one};
