/* One symmetry sector of a spin system in a field, at one set of parameters: its Hamiltonian, its moment, and
 * the operators by which the parameters enter them. */
#ifndef QIS_ENGINE_CURVES_SUMS_SECTOR_JOB_H
#define QIS_ENGINE_CURVES_SUMS_SECTOR_JOB_H

#include "engine/curves/sums/levels.h"
#include "engine/curves/work_items.h"

typedef struct {
    const SpectrumList *list;
    CurveWorkItem item;       /* which spectrum, symmetry sector and parameter set */
    const double *rows;       /* the value of every row of the model */
    const double *parameters; /* of those, the free couplings and then the free g factors */
    const double
        *fields; /* with list->has_own_fields, muB B at each point; NaN for a point that is skipped */
    const SparseLoops *loops; /* the SIMD inner loops for sparse matrices */
} SectorJob;

static inline const Reading *sector_job_readings(const SectorJob *job)
{
    return job->list->readings + job->item.spectrum->first;
}

/* Where the results of readings go that are no Boltzmann sums. The job's reading i gets `width` numbers at
 * numbers[i * stride]: its value, and then any derivatives by the free parameters. */
typedef struct {
    double *numbers;
    size_t width, stride;
} ReadingResults;

/* Levels count as degenerate if they differ by less than this fraction of the largest |energy|. */
#define DEGENERATE_LEVELS 1e-12

/* How a variable p enters the Hamiltonian: dH/dp = prefactor * combination. The prefactor is 1 for a
 * coupling, and the field for a g factor. For a g factor, the moment M changes too: dM/dp = -combination. */
typedef struct {
    LinearCombination combination; /* a weighted sum of the system's operators */
    double prefactor;
    bool is_g_factor;
} FreeParameter;

/* A sector after it has been diagonalised. */
typedef struct {
    Pool pool;
    EnergyLevels levels;
    LinearCombination moment; /* along the field */
    /* The variables by which derivatives are taken: the field, if the sums have a place for it; then the free
     * couplings; and the free g factors, unless the spectrum is shifted. */
    size_t parameter_count;
    FreeParameter *parameters;
} SolvedSector;

/* Diagonalises the job's sector. All ranks of assignment->grid must call it, and those with
 * self->levels.order = 0 afterwards take no further part. Call solved_sector_free even if this fails. */
bool sector_job_solve(const SectorJob *job, const Assignment *assignment, SolvedSector *self, Error *error);
void solved_sector_free(SolvedSector *self);

/* The moment along a unit vector, -axis . g . S summed over the sites. Its weights are NULL if the pool
 * fails. */
LinearCombination sector_job_moment(const SectorJob *job, const double axis[AXES], Pool *pool);

/* The combination that consists of one operator. */
LinearCombination single_operator(size_t index);

#endif
