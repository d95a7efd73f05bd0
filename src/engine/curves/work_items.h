/* Cuts the diagonalisations that some curves need into work items, one for each spectrum, sector and set
 * of parameters. Estimates what each costs, and assigns it to ranks. */
#ifndef QIS_ENGINE_CURVES_WORK_ITEMS_H
#define QIS_ENGINE_CURVES_WORK_ITEMS_H

#include "engine/curves/spectrum_list.h"
#include "engine/schedule/rank_groups.h"

typedef struct {
    const FieldSpectrum *spectrum;
    size_t sector, set; /* the numbers of the sector, and of the set of parameters */
} CurveWorkItem;

typedef struct {
    RankGroups groups;    /* a scheduled item's number is its index in the next array */
    CurveWorkItem *items; /* in the schedule's pool */
    Plan plan;
} CurveSchedule;

/* Schedules an evaluation of so many sets of parameters. With 0 sets it schedules the eigenvalues of the
 * pivot operators that still lack them, which do not depend on the parameters. Close the rank groups also
 * if this fails. */
bool curve_schedule_make(CurveSchedule *self, const SpectrumList *list, size_t sets, const Demand *demand,
                         Error *error);

#endif
