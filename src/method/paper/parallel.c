/* The parallel approximate projection (section 4.2 of Ji's paper; see scaling.h). All terms take
 * parts_step at once, with the operators scaled so that the sum of all |Fj| is at most the identity. */
#include "method/paper/scaling.h"

const Method method_parallel = {.name = "parallel",
                                .source = STEPS_FROM_PARTS,
                                .default_iterations = 1000000,
                                .is_projection = true,
                                .open = scaling_open,
                                .check_trial = scaling_check_trial,
                                .propose = scaling_propose_all};
