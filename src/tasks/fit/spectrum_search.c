#include "tasks/fit/spectrum_search.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"
#include "model/curves/instrument.h"
#include "model/curves/smoothing.h"
#include "tasks/fit/relabelling.h"
#include "tasks/fit/search_stage.h"

#define CHECKPOINT "checkpoint/curves/search/"

/* The first Gaussian's standard deviation is this fraction of the widest range of energies. The last is the
 * narrowest that is above LAST_WIDTH full widths of a line, but there are at most MOST_STAGES. */
static const double FIRST_WIDTH = 0.25, LAST_WIDTH = 0.5;
enum { MOST_STAGES = 7 };

/* The descents that go on from the last smoothed stage, and from the unsmoothed one, are the best tenth of
 * the starts, or the best FEWEST_KEPT if that leaves room for hops. After the last stage, their chi^2 must
 * also be within KEPT_COST_RATIO of the best. */
static const double KEPT_COST_RATIO = 4;
enum { FEWEST_KEPT = 20 };

/* Two descents have met, and only the better goes on, if their chi^2 agree to the first fraction, and their
 * couplings and g factors to the second. */
static const double SAME_COST = 0.02, SAME_PARAMETER = 0.05;

/* There are ROUNDS rounds of basin hopping, each with a quarter as many hops as there are starts. A hop moves
 * the levels by SHORTEST_HOP to LONGEST_HOP ranges of the spectra, and its descent begins at HOP_STAGE. */
static const double SHORTEST_HOP = 0.1, LONGEST_HOP = 0.5;
enum { ROUNDS = 4, HOP_STAGE = 2 };

typedef struct {
    int64_t stage,
        round; /* the stage that has begun, or one more than the last; and the rounds of hops that have */
} SearchPosition;

static const StateMember state_members[] = {STATE_MEMBER(SearchPosition, stage),
                                            STATE_MEMBER(SearchPosition, round)};
static const StateLayout state_layout = STATE_LAYOUT(SearchPosition, state_members);

typedef struct {
    Multistart *fit;
    size_t last;      /* the number of the stage without smoothing */
    double range;     /* the widest range of a spectrum's energies */
    bool has_crystal; /* some point is along an axis, and may tell relabellings apart although a stage leaves
                         it out */
    /* These two point into the checkpoint. */
    SearchPosition *state;
    double *first_stages; /* for each descent, the next stage that it takes part in */

    Relabellings relabellings; /* its pool has `kept` too */
    size_t kept_count, *kept;  /* the descents that go on, the best first */
} SpectrumSearch;

static void search_free(SpectrumSearch *self)
{
    relabellings_free(&self->relabellings);
}

/* Finds the widest range of a spectrum's energies, and the least mean full width of a spectrum's lines. */
static bool measure_spectra(const Problem *problem, double *range, double *line_width, Error *error)
{
    const Curves *curves = &problem->curves;
    AT_SCOPE_END(smoothing_free) Smoothing listed = {0};
    *range = 0;
    *line_width = INFINITY;
    TRY(smoothing_open(&listed, curves, 0, error));
    for (size_t s = 0; s < listed.count; s++) {
        const size_t *points = listed.spectra[s].points, count = listed.spectra[s].count;
        const double unit = curves->energy_units[curves->curve[*points]];
        double width = curves_correction(curves, problem->targets, *points, ROW_LINEWIDTH);
        for (size_t i = 0; i < count; i++)
            width += unit * curves->resolutions[points[i]] / (double)count;
        *range = fmax(*range, unit * (curves->energies[points[count - 1]] - curves->energies[*points]));
        *line_width = fmin(*line_width, width);
    }
    return true;
}

bool spectrum_search_count_stages(const Problem *problem, size_t *stages, Error *error)
{
    double range, line_width;
    *stages = 0;
    if (!problem->curves.energies || !problem->curves.values || !problem->curves.coupling_count)
        return true;
    TRY(measure_spectra(problem, &range, &line_width, error));
    while (*stages < MOST_STAGES && ldexp(FIRST_WIDTH * range, -(int)*stages) > LAST_WIDTH * line_width)
        ++*stages;
    return true;
}

static int by_cost(const void *one, const void *other, void *descents)
{
    const size_t a = *(const size_t *)one, b = *(const size_t *)other;
    const double first = ((const Descent *)descents)[a].head->cost,
                 second = ((const Descent *)descents)[b].head->cost;
    return first != second ? (first > second) - (first < second) : (a > b) - (a < b);
}

static bool hamiltonians_differ(const double *one, const double *other, const void *context)
{
    const Multistart *fit = context;
    const Curves *curves = &fit->problem->curves;
    for (size_t j = 0; j < curves->hamiltonian_count; j++) {
        const double least = j < curves->coupling_count ? 10 * fit->least_squares.units[j] : 0.1;
        if (fabs(one[j] - other[j]) > SAME_PARAMETER * fmax(fabs(other[j]), least))
            return true;
    }
    return false;
}

static double distance_from_guess(const Multistart *fit, const double *point)
{
    const Problem *problem = fit->problem;
    double sum = 0;
    for (size_t j = 0; j < problem->curves.hamiltonian_count; j++)
        sum += pow((point[j] - problem->targets[problem->curves.free[j]]) / fit->least_squares.units[j], 2);
    return sum;
}

/* Finds whether a descent has met one that is kept. That one then takes the point nearer to the guess, and so
 * the user's naming of the axes. */
static bool merge_with_better(SpectrumSearch *self, const Descent *descent, bool *has_met, Error *error)
{
    const Multistart *fit = self->fit;
    *has_met = false;
    for (size_t k = 0; !*has_met && k < self->kept_count; k++) {
        const Descent *better = &fit->descents[self->kept[k]];
        if (descent->head->cost > (1 + SAME_COST) * better->head->cost + fit->rounding_chi2)
            continue;
        *has_met = !hamiltonians_differ(descent->point, better->point, fit);
        if (*has_met || self->has_crystal)
            continue;
        TRY(relabellings_match(&self->relabellings, descent->point, better->point, hamiltonians_differ, fit,
                               has_met, error));
        if (*has_met && distance_from_guess(fit, descent->point) < distance_from_guess(fit, better->point))
            vector_copy(better->point, descent->point, fit->least_squares.count);
    }
    return true;
}

/* Lists the best distinct descents, and ends the others, except for one that has yet to begin. `ratio` limits
 * their chi^2 over the least. */
static bool keep_best(SpectrumSearch *self, double ratio, Error *error)
{
    const Multistart *fit = self->fit;
    const size_t starts = fit->settings->starts,
                 most = size_max(starts / 10, size_min(FEWEST_KEPT, starts / 2 + self->last + 1));
    for (size_t start = 0; start < fit->count; start++)
        self->kept[start] = start;
    qsort_r(self->kept, fit->count, sizeof *self->kept, by_cost, fit->descents);
    const double limit = ratio * (fit->descents[*self->kept].head->cost + fit->rounding_chi2);
    self->kept_count = 0;
    for (size_t i = 0; i < fit->count; i++) {
        const Descent *descent = &fit->descents[self->kept[i]];
        bool is_dropped =
            self->kept_count == most || descent->head->cost > limit || isinf(descent->head->cost);
        if (descent->head->phase == DESCENT_STARTING)
            continue;
        TRY(is_dropped || merge_with_better(self, descent, &is_dropped, error));
        if (is_dropped)
            *descent->head = (struct DescentHead){.phase = DESCENT_LOST, .cost = INFINITY};
        else
            self->first_stages[self->kept[self->kept_count++] = self->kept[i]] = (double)self->last;
    }
    return true;
}

/* Puts a descent that has ended near one of those that are kept, with a preference for the best. Each
 * coupling moves the levels about equally far. */
static void hop(const SpectrumSearch *self, const Descent *descent, Random random)
{
    const Multistart *fit = self->fit;
    const Squares *squares = &fit->least_squares;
    const Curves *curves = &fit->problem->curves;
    const size_t origin = self->kept[(size_t)((double)self->kept_count * pow(random_uniform(&random), 2))];
    /* A coupling that changes by its unit moves the levels by a quarter of curves_energy_scale. */
    const double length =
                     SHORTEST_HOP * pow(LONGEST_HOP / SHORTEST_HOP, random_uniform(&random)) * self->range,
                 units = 4 * length / curves_energy_scale(curves) / sqrt((double)curves->coupling_count);
    vector_copy(descent->point, fit->descents[origin].point, squares->count);
    for (size_t j = 0; j < curves->coupling_count; j++)
        descent->point[j] = fmin(
            fmax(descent->point[j] + units * squares->units[j] * random_normal(&random), squares->lower[j]),
            squares->upper[j]);
}

/* Begins a round of hops, and returns whether there is one. A wide Gaussian can lead all starts into one
 * wrong minimum, so each hop comes with a new random start. Those begin at the last smoothed stage in the
 * first round, and one stage earlier in each further one. */
static bool begin_round(const SpectrumSearch *self)
{
    const Multistart *fit = self->fit;
    const size_t first_stage = size_min(HOP_STAGE, self->last - 1), starts = fit->settings->starts;
    size_t hops = 0;
    TRY(self->kept_count && self->state->round < ROUNDS);
    self->state->round++;
    for (size_t start = 1; start < starts && 2 * hops < starts; start++) {
        const Descent *descent = &fit->descents[start];
        Random random =
            random_stream(fit->settings->engine.seed, (size_t)self->state->round * fit->count + start);
        if (descent->head->phase != DESCENT_LOST)
            continue;
        self->first_stages[start] = (double)first_stage;
        if (hops++ % 2) {
            multistart_draw(fit, &random, descent->point);
            self->first_stages[start] =
                fmax((double)first_stage, (double)self->last - (double)self->state->round);
        } else {
            hop(self, descent, random);
        }
        descent->head->phase = DESCENT_STARTING;
    }
    self->state->stage = hops ? (int64_t)first_stage : self->state->stage;
    return hops;
}

/* Goes from a stage that has ended to the next, and restarts the descents that take part in that. */
static bool begin_next_stage(SpectrumSearch *self, Error *error)
{
    const Multistart *fit = self->fit;
    const size_t ended = (size_t)self->state->stage;
    TRY(ended + 1 < self->last || keep_best(self, ended == self->last ? KEPT_COST_RATIO : INFINITY, error));
    if (ended + 1 != self->last || !begin_round(self))
        self->state->stage++;
    for (size_t start = 0; start < fit->count; start++) {
        const Descent *descent = &fit->descents[start];
        if (descent->head->phase == DESCENT_LOST || self->first_stages[start] > (double)self->state->stage)
            continue;
        descent->head->iterations = 0;
        descent_start(descent, descent->point, fit->least_squares.count);
    }
    return true;
}

/* The guess itself waits for the last stage, and a copy of it joins at each of the others. */
static bool open_search(SpectrumSearch *self, Error *error)
{
    Multistart *fit = self->fit;
    Record *record = fit->record;
    const Curves *curves = &fit->problem->curves;
    const bool is_new = !record_find(record, CHECKPOINT "first_stages"), was_restored = record->restored;
    double line_width;
    record->restored &= !is_new;
    self->state = record_struct(record, CHECKPOINT "progress", &state_layout);
    self->first_stages = record_state(record, CHECKPOINT "first_stages", fit->count);
    record->restored = was_restored;
    self->kept = ALLOC(&self->relabellings.pool, size_t, fit->count);
    TRY(record_check(record, error) && pool_check(&self->relabellings.pool, error));
    for (size_t point = 0; point < curves->fitted_count; point++)
        self->has_crystal |=
            !curves_is_powder(curves, point) &&
            (curves->zeeman[point] != 0 || curves_function(curves, point) == THERMAL_SUSCEPTIBILITY);
    for (size_t copy = 0; is_new && copy <= self->last; copy++)
        self->first_stages[copy < self->last ? fit->settings->starts + copy : 0] = (double)copy;
    return measure_spectra(fit->problem, &self->range, &line_width, error);
}

bool spectrum_search_run(Multistart *fit, Error *error)
{
    AT_SCOPE_END(search_free)
    SpectrumSearch self = {fit, fit->guess_copies, .relabellings = {.problem = fit->problem}};
    if (!self.last || !fit->settings->max_iterations)
        return true;
    TRY(open_search(&self, error) && multistart_evaluate_guess(fit, error));
    for (size_t stage; (stage = (size_t)self.state->stage) <= self.last;)
        TRY(search_stage_run(fit, stage < self.last ? ldexp(FIRST_WIDTH * self.range, -(int)stage) : 0,
                             self.first_stages, stage, error) &&
            begin_next_stage(&self, error));
    return true;
}
