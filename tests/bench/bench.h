/* Measurements that need the inside of qis. bench.py runs them, and reads one line of numbers from each. */
#ifndef QIS_TESTS_BENCH_H
#define QIS_TESTS_BENCH_H

#include "comm/comm.h"
#include "model/problem.h"

typedef bool Measurement(const Comm *comm, Problem *problem, const char *name, Error *error);

/* The seconds of the bare call of the named eigensolver, and of a whole evaluation with it. */
Measurement measure_dense;

/* The flops a second of the named kernel, and of multiply-adds on registers alone. */
Measurement measure_kernel;

#endif
