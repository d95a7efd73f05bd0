/* Chooses the engine for a problem, and opens it. The choice does not depend on the number of ranks,
 * unless memory decides. */
#ifndef QIS_ENGINE_PLANNER_H
#define QIS_ENGINE_PLANNER_H

#include "engine/engine.h"

/* Finds the first engine that the options allow and that can solve the problem. This is the one place that
 * refuses a pair of problem and engine; the message names the obstacle and the engines that would serve. */
bool planner_check(const Problem *problem, const EngineOptions *options, const EngineType **type,
                   Error *error);

/* Chooses the cheapest engine that can solve the problem and fits into a rank's memory. The candidates are
 * the engines that have the name in the options, or all exact engines if no name is given. If no candidate
 * fits, one is chosen all the same, and plan_check then refuses it. `memory` is in bytes. */
bool planner_choose(const Demand *demand, double memory, const EngineType **type, Plan *plan, Error *error);

/* Collective. Chooses an engine, refuses a problem that is too large for it, and opens it. Close the
 * engine also if this fails. */
bool engine_open(Engine *engine, Error *error);
void engine_close(Engine *engine);

#endif
