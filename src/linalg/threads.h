/* The threads of whichever BLAS is linked. This is a setting of the process, so it is for programs alone. */
#ifndef QIS_LINALG_THREADS_H
#define QIS_LINALG_THREADS_H

#include "comm/comm.h"

/* Gives BLAS this rank's share of the node's cores, or one thread if the matrices are small.
 * A number that the user has set in the environment wins. */
void blas_share_cores(const Comm *comm, bool matrices_are_large);

#endif
