/* Sequential quantum iterative scaling: the term that is farthest off takes povm_step with k = 1. */
#include "method/paper/scaling.h"

const Method method_qis_sequential = {.name = "qis-sequential",
                                      .source = STEPS_FROM_SCALING,
                                      .needs_kl = true,
                                      .is_sequential = true,
                                      .default_iterations = 1000000,
                                      .is_from_paper = true,
                                      .open = scaling_open,
                                      .judge = scaling_judge,
                                      .propose = scaling_propose_one};
