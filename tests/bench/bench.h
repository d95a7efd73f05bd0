/* Benchmarks that need the internals of qis. bench.py runs them, and reads one line of numbers from each. */
#ifndef QIS_TESTS_BENCH_H
#define QIS_TESTS_BENCH_H

#include "comm/comm.h"
#include "model/problem.h"

typedef bool Measurement(const Comm *comm, Problem *problem, const char *name, Error *error);

/* Prints the seconds of a bare call of the named eigensolver, and of a whole evaluation with it. */
Measurement measure_dense;

/* Prints the flops a second of the named kernel, and the peak rate of multiply-adds on registers. */
Measurement measure_kernel;

#endif
