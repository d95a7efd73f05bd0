/* The paper's sequential approximate projection: the term that is farthest off takes parts_step, scaled
 * to a norm of at most one. For KL and targets of zero this is AdaBoost. */
#include "method/paper/scaling.h"

const Method method_sequential = {.name = "sequential",
                                  .source = STEPS_FROM_PARTS,
                                  .is_sequential = true,
                                  .default_iterations = 1000000,
                                  .is_from_paper = true,
                                  .open = scaling_open,
                                  .judge = scaling_judge,
                                  .propose = scaling_propose_one};
