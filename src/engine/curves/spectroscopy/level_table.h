/* The lowest energy levels of each symmetry sector, with their derivatives by the free parameters. Once all
 * sectors are merged, they give the energies of transitions and the total spin of each level. */
#ifndef QIS_ENGINE_CURVES_SPECTROSCOPY_LEVEL_TABLE_H
#define QIS_ENGINE_CURVES_SPECTROSCOPY_LEVEL_TABLE_H

#include "engine/curves/request.h"
#include "engine/curves/sums/sector_job.h"

typedef struct {
    const SpectrumList *list;
    size_t derivatives; /* the number of derivatives of each level's energy */
    size_t size;        /* the number of doubles in `entries` */
    /* For each parameter set, list->level_count entries. Each has a flag that it is filled, the energy, and
     * the derivatives. The ranks fill different entries, so that a sum over the ranks joins them. */
    double *entries;
} LevelTable;

bool level_table_open(LevelTable *self, const SpectrumList *list, size_t sets, Pool *pool, Error *error);

/* Diagonalises the job's sector and enters its lowest levels. All ranks of assignment->grid must call it. */
bool level_table_add(LevelTable *self, const SectorJob *job, const Assignment *assignment, Error *error);

/* Computes the transitions of the job's spectrum, whose sector does not matter here. Unless `labels` is NULL,
 * it sets labels[point].spin to the upper level's total spin, which the model must conserve. */
bool level_table_read(const LevelTable *self, const SectorJob *job, ReadingResults results,
                      LevelLabel *labels, Error *error);

#endif
