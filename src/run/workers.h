/* Lets rank 0, which alone runs the task, use all MPI ranks: it broadcasts each request to the engine, and
 * all ranks answer it together. */
#ifndef QIS_RUN_WORKERS_H
#define QIS_RUN_WORKERS_H

#include "run/task.h"

/* Called on rank 0: broadcasts the call, and computes the answer with the other ranks, which must be in
 * workers_serve. */
bool workers_call(const TaskType *task, Engine *engine, EngineCall *call, Error *error);

/* On rank 0. Makes workers_serve return. */
bool workers_dismiss(const Comm *comm, Error *error);

/* On the other ranks. Takes part in every call, until rank 0 dismisses them. */
bool workers_serve(const TaskType *task, Engine *engine, const RunControl *control, Error *error);

#endif
