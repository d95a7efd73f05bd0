/* Controls the number of threads of the linked BLAS (OpenBLAS, MKL or FlexiBLAS). The setting affects the
 * whole process, so the qis library changes it only when asked to. */
#ifndef QIS_LINALG_THREADS_H
#define QIS_LINALG_THREADS_H

#include "comm/comm.h"

/* As the argument `most` of blas_share_cores, this sets no limit. */
enum { ALL_THREADS = 1 << 20 };

/* Sets the number of BLAS threads to this rank's share of the node's cores, but to no more than `most`.
 * Small matrices are fastest with one thread. Does nothing if the user has set a number in the
 * environment. */
void blas_share_cores(const Comm *comm, int most);

/* The current number of BLAS threads, or 0 if this BLAS has no such setting. */
int blas_threads(void);
void blas_set_threads(int threads);

#endif
