/* Rank 0's orders to the other ranks of an engine. */
#ifndef QIS_RUN_WORKERS_H
#define QIS_RUN_WORKERS_H

#include "engine/evaluator.h"
#include "run/control.h"

bool workers_evaluate(Engine *engine, const double *lambda, Request request, Averages *averages,
                      Error *error);

bool workers_inquire(Engine *engine, const double *couplings, Inquiry inquiry, Findings *findings,
                     Error *error);

bool workers_guess(Engine *engine, GuessRequest request, Guess *guess, Error *error);

/* Lets the engine add results of its own. */
bool workers_conclude(Engine *engine, const double *lambda, Record *record, Error *error);

bool workers_begin_series(Engine *engine, Direction direction, const SeriesJob *job, const Record *record,
                          Error *error);
bool workers_step_series(Engine *engine, Direction direction, Error *error);
bool workers_prepare_curves(Engine *engine, CurveRequest request, Error *error);
bool workers_evaluate_curves(Engine *engine, const double *rows, CurveRequest request, CurveAnswer *answer,
                             Error *error);
bool workers_dismiss(const Comm *comm, Error *error);

/* What the other ranks do until they are dismissed. `lambda` is room for one. */
bool workers_serve(Engine *engine, double *lambda, const Control *control, Error *error);

#endif
