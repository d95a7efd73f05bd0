/* An agenda cut into sectors, with what each costs and who does it. */
#ifndef QIS_ENGINE_CURVES_LABOUR_H
#define QIS_ENGINE_CURVES_LABOUR_H

#include "engine/curves/agenda.h"
#include "engine/schedule/rank_groups.h"

typedef struct {
    const FieldSpectrum *spectrum;
    size_t sector, set;
} Chore;

typedef struct {
    Crew crew;     /* the sector of a share is the number of its chore */
    Chore *chores; /* in the shares' pool */
    Plan plan;
} Labour;

/* For evaluating some sets of parameters; or with none, for the levels of the pivots that still lack them.
 * Close the crew also if this fails. */
bool labour_deal(Labour *labour, const Agenda *agenda, size_t sets, const Demand *demand, Error *error);

#endif
