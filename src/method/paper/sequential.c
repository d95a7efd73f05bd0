/* The sequential approximate projection (section 4.2 of Ji's paper; see scaling.h). The term that is
 * farthest from its target is scaled to a norm of at most one, and takes parts_step. For the KL divergence
 * and targets of zero this is AdaBoost. */
#include "method/paper/scaling.h"

const Method method_sequential = {.name = "sequential",
                                  .source = STEPS_FROM_PARTS,
                                  .is_sequential = true,
                                  .default_iterations = 1000000,
                                  .is_projection = true,
                                  .open = scaling_open,
                                  .check_trial = scaling_check_trial,
                                  .propose = scaling_propose_one};
