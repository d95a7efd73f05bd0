/* Cuts the diagonalisations that some curves need into work items, one for each spectrum, symmetry sector and
 * set of parameters. Estimates the cost of each item, and assigns the items to MPI ranks. */
#ifndef QIS_ENGINE_CURVES_WORK_ITEMS_H
#define QIS_ENGINE_CURVES_WORK_ITEMS_H

#include "engine/curves/spectrum_list.h"
#include "engine/schedule/rank_groups.h"

/* One symmetry sector of one system in one magnetic field, for one set of parameters. */
typedef struct {
    const FieldSpectrum *spectrum; /* the system and the magnetic field */
    size_t sector, set;            /* the indices of the symmetry sector and of the set of parameters */
} CurveWorkItem;

/* All work items of an evaluation, and the ranks that compute each. */
typedef struct {
    RankGroups groups;    /* the assignment to ranks; ScheduledItem.number is an index into `items` */
    CurveWorkItem *items; /* allocated from groups.schedule.pool */
    Plan plan;            /* the total time and the peak memory */
} CurveSchedule;

/* Schedules an evaluation of `sets` sets of parameters. With sets = 0, it schedules instead the
 * diagonalisations that do not depend on the parameters and have not been done yet (fixed_levels.h). Close
 * self->groups even if this fails. */
bool curve_schedule_make(CurveSchedule *self, const SpectrumList *list, size_t sets, const Demand *demand,
                         Error *error);

#endif
