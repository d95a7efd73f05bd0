#include "tasks/fit/standard_frame.h"

#include <stdio.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "model/curves/rotations.h"
#include "model/operators/stevens.h"
#include "tasks/curve/curve_report.h"

/* Two tensors have the same axes if one is diagonal in those of the other to this fraction of its size. */
static const double COAXIAL = 1e-9;
/* Sites whose tensors equal those of an earlier one are left out. The summary has at most MOST_SUMMARISED
 * sites, and the table at most MOST_FRAMES. */
enum { MOST_SUMMARISED = 4, MOST_FRAMES = 256, MOST_QUANTITIES = 6 };

typedef struct {
    double of[AXES][AXES];
} Tensor3;

/* A tensor of one site: its value, and then its derivative by each free parameter. */
typedef Tensor3 *FittedTensor;

typedef struct {
    const char *name;
    int64_t site;
    double value, error;
    double axis[AXES]; /* the direction that the quantity belongs to, in the model's axes; zero if none */
} FrameEntry;

typedef struct {
    const FitCovariance *fit;
    size_t parameters;
    FittedTensor d, g;
    double *gradients; /* room for the gradients of two quantities */
    size_t count;
    FrameEntry *entries;
} Frames;

/* Adds the part of a product's tensor to the D of its site. O_2^q is S . D . S for these D, by q + 2. */
static void add_rank_two(Tensor tensor, double weight, Tensor3 *d)
{
    static const Tensor3 of_stevens[] = {{{{0, 1, 0}, {1, 0, 0}, {0, 0, 0}}},
                                         {{{0, 0, 0}, {0, 0, 0.5}, {0, 0.5, 0}}},
                                         {{{-1, 0, 0}, {0, -1, 0}, {0, 0, 2}}},
                                         {{{0, 0, 0.5}, {0, 0, 0}, {0.5, 0, 0}}},
                                         {{{1, 0, 0}, {0, -1, 0}, {0, 0, 0}}}};
    const int q = tensor.is_imaginary ? -tensor.shift : tensor.shift;
    vector_add(*d->of, weight / stevens_as_tensor((Stevens){2, q}, tensor.levels, &tensor),
               *of_stevens[q + 2].of, (size_t)AXES * AXES);
}

/* Fills the D of every site, which follow each other in `all`. */
static void collect_d_tensors(const Frames *self, Tensor3 *all)
{
    const Problem *problem = self->fit->problem;
    const TermList *terms = &problem->terms;
    Factor factors[MOST_FACTORS];
    for (size_t row = 0; row < problem->count; row++)
        for (int64_t p = terms->start[row]; p < terms->start[row + 1]; p++) {
            if (pauli_factors(&terms->pauli[p], factors) != 1 || tensor_of(factor_kind(*factors)).rank != 2)
                continue;
            FittedTensor d = all + (size_t)factor_place(*factors) * (1 + self->parameters);
            const double weight = terms->weight[p] * problem_extensive_divisor(problem);
            add_rank_two(tensor_of(factor_kind(*factors)), weight * self->fit->rows[row], d);
            if (problem->curves.column_of_row[row] != NOT_FREE)
                add_rank_two(tensor_of(factor_kind(*factors)), weight,
                             d + 1 + problem->curves.column_of_row[row]);
        }
}

static void collect_g_tensor(const Frames *self, int place, FittedTensor g)
{
    const Curves *curves = &self->fit->problem->curves;
    for (int a = 0; a < AXES; a++)
        for (int b = 0; b < AXES; b++) {
            const int64_t row = curves_g_row(curves, place, g_component(a, b));
            g->of[a][b] = curves_g(curves, self->fit->rows, place, g_component(a, b));
            if (row >= 0 && curves->column_of_row[row] != NOT_FREE)
                g[1 + curves->column_of_row[row]].of[a][b] = 1;
        }
}

static double element(const Tensor3 *tensor, const double *left, const double *right)
{
    double image[AXES];
    small_apply(image, *tensor->of, right, AXES);
    return vector_dot(left, image, AXES);
}

/* Whether the tensor is no multiple of the identity. */
static bool is_anisotropic(const Tensor3 *tensor)
{
    for (int a = 0; a < AXES; a++)
        for (int b = 0; b < AXES; b++)
            if (tensor->of[a][b] != (a == b) * tensor->of[0][0])
                return true;
    return false;
}

/* Whether the tensor's anisotropy depends on a free parameter. */
static bool is_fitted(const Frames *self, const Tensor3 *tensor)
{
    for (size_t j = 1; j <= self->parameters; j++)
        if (is_anisotropic(&tensor[j]))
            return true;
    return false;
}

static bool tensors_equal(const Tensor3 *one, const Tensor3 *other, size_t count)
{
    for (size_t i = 0; i < count * (size_t)AXES * AXES; i++)
        TRY(one[i / AXES / AXES].of[i / AXES % AXES][i % AXES] ==
            other[i / AXES / AXES].of[i / AXES % AXES][i % AXES]);
    return true;
}

static bool is_diagonal_in(const Tensor3 *tensor, const Tensor3 *axes)
{
    for (int a = 0; a < AXES; a++)
        TRY(fabs(element(tensor, axes->of[a], axes->of[(a + 1) % AXES])) <=
            COAXIAL * vector_largest(*tensor->of, (size_t)AXES * AXES));
    return true;
}

/* Sets the rows of `axes` to a tensor's principal axes, by ascending principal values. Those of a diagonal
 * tensor are the model's own, in their order where two values are equal. */
static bool find_principal_axes(const Tensor3 *tensor, Tensor3 *axes, Error *error)
{
    static const Tensor3 own = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    double values[AXES];
    *axes = *tensor;
    if (is_diagonal_in(tensor, &own))
        for (int a = 0; a < AXES; a++) {
            int rank = 0;
            for (int b = 0; b < AXES; b++)
                rank +=
                    tensor->of[b][b] < tensor->of[a][a] || (tensor->of[b][b] == tensor->of[a][a] && b < a);
            vector_copy(axes->of[rank], own.of[a], AXES);
        }
    else
        TRY(small_eigen(*axes->of, values, AXES, error));
    for (int a = 0; a < AXES; a++)
        direction_tidy(axes->of[a]);
    return true;
}

/* The standard frame has |D_zz| >= |D_yy| >= |D_xx|. D_xx is the middle one of the three principal values. */
static bool find_standard_axes(const Tensor3 *d, Tensor3 *axes, Error *error)
{
    Tensor3 ascending;
    TRY(find_principal_axes(d, &ascending, error));
    const double middle = element(d, ascending.of[1], ascending.of[1]);
    const int z = middle > 0 ? 0 : 2;
    const bool is_axial = middle == element(d, ascending.of[2 - z], ascending.of[2 - z]),
               swaps = is_axial && z == 2;
    vector_copy(axes->of[0], ascending.of[swaps ? 0 : 1], AXES);
    vector_copy(axes->of[1], ascending.of[swaps ? 1 : 2 - z], AXES);
    vector_copy(axes->of[2], ascending.of[z], AXES);
    return true;
}

/* Returns the sum over the axes a of weights[a] * tensor_aa, and sets its gradient. To first order, a
 * principal value does not change when its axis turns. */
static double combine_diagonal(const Frames *self, const Tensor3 *tensor, const Tensor3 *axes,
                               const double weights[AXES], double *gradient)
{
    double value = 0;
    vector_fill(gradient, 0, self->parameters);
    for (int a = 0; a < AXES; a++) {
        value += weights[a] * element(tensor, axes->of[a], axes->of[a]);
        for (size_t j = 0; j < self->parameters; j++)
            gradient[j] += weights[a] * element(&tensor[1 + j], axes->of[a], axes->of[a]);
    }
    return value;
}

static void add_entry(Frames *self, const char *name, int place, double value, const double *gradient,
                      const double *axis)
{
    FrameEntry *entry = &self->entries[self->count++];
    *entry = (FrameEntry){name,
                          problem_site(self->fit->problem, place),
                          value + 0.0,
                          fit_covariance_error_of(self->fit, gradient),
                          {0}};
    if (axis)
        vector_copy(entry->axis, axis, AXES);
}

static bool add_site(Frames *self, int place, Error *error)
{
    static const char *const g_names[2][AXES] = {{"g1", "g2", "g3"}, {"gx", "gy", "gz"}};
    Tensor3 axes;
    double *of_d = self->gradients, *of_e = of_d + self->fit->problem->curves.free_count;
    const bool has_d = is_anisotropic(self->d);
    if (has_d) {
        TRY(find_standard_axes(self->d, &axes, error));
        const double d = combine_diagonal(self, self->d, &axes, (const double[]){0, 0, 1.5}, of_d),
                     e = combine_diagonal(self, self->d, &axes, (const double[]){0.5, -0.5, 0}, of_e);
        add_entry(self, "D", place, d, of_d, axes.of[2]);
        add_entry(self, "E", place, e, of_e, axes.of[0]);
        vector_add(of_e, -e / d, of_d, self->parameters);
        vector_scale(of_e, 1 / d, self->parameters);
        add_entry(self, "E/D", place, e / d, of_e, NULL);
    }
    if (!is_anisotropic(self->g))
        return true;
    const bool is_coaxial = has_d && is_diagonal_in(self->g, &axes);
    TRY(is_coaxial || find_principal_axes(self->g, &axes, error));
    for (int a = 0; a < AXES; a++)
        add_entry(self, g_names[is_coaxial][a], place,
                  combine_diagonal(self, self->g, &axes, (const double[]){a == 0, a == 1, a == 2}, of_d),
                  of_d, axes.of[a]);
    return true;
}

/* The summary's line, as in "site 0, D = -10.1 +- 0.2 along x, E = ...". */
static const char *summarise(const Frames *self, Pool *pool)
{
    const char *text = "";
    for (size_t i = 0, sites = 0; text && i < self->count; i++) {
        const FrameEntry *entry = &self->entries[i];
        const bool is_first = !i || entry->site != entry[-1].site;
        if (is_first && sites++ == MOST_SUMMARISED)
            return pool_format(pool, "%s; for more sites see qis export --what frame", text);
        if (is_first)
            text = pool_format(pool, "%s%ssite %lld", text, i ? "; " : "", (long long)entry->site);
        const double *axis = entry->axis;
        char direction[64] = "";
        if (text_among(entry->name, "D|g3") && vector_largest(axis, AXES) == 1)
            snprintf(direction, sizeof direction, " along %.1s", axis_format(axis).text);
        else if (text_among(entry->name, "D|g3"))
            snprintf(direction, sizeof direction, " along (%.3f %.3f %.3f)", axis[0], axis[1], axis[2]);
        text = text ? pool_format(pool, "%s, %s = %.6g +- %.2g%s", text, entry->name, entry->value,
                                  entry->error, direction)
                    : NULL;
    }
    return text;
}

static bool store_entries(const Frames *self, Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    const char **names = ALLOC(&scratch, const char *, self->count), *summary = summarise(self, &scratch);
    int64_t *sites = record_put(record, "result/frame/site", ENTRY_INTEGER, VECTOR(self->count), NULL);
    double *values = record_put(record, "result/frame/value", ENTRY_REAL, VECTOR(self->count), NULL),
           *errors = record_put(record, "result/frame/error", ENTRY_REAL, VECTOR(self->count), NULL),
           *axes = record_put(record, "result/frame/axis", ENTRY_REAL, TABLE(self->count, AXES), NULL);
    TRY(pool_check(&scratch, error) && record_check(record, error));
    for (size_t i = 0; i < self->count; i++) {
        const FrameEntry *entry = &self->entries[i];
        names[i] = entry->name;
        sites[i] = entry->site;
        values[i] = entry->value;
        errors[i] = entry->error;
        vector_copy(axes + i * AXES, entry->axis, AXES);
    }
    record_put_texts(record, "result/frame/quantity", names, self->count);
    record_put_text(record, "standard_frame", summary);
    return record_check(record, error);
}

bool standard_frame_store(const FitCovariance *fit, Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = fit->problem;
    if (!problem->spins.count && !problem->curves.g_tensor_rows)
        return true;
    Frames self = {fit, problem->curves.hamiltonian_count,
                   .gradients = ALLOC(&scratch, double, 2 * problem->curves.free_count),
                   .entries = ALLOC(&scratch, FrameEntry, (size_t)MOST_FRAMES * MOST_QUANTITIES)};
    const size_t length = 1 + self.parameters, bytes = length * sizeof(Tensor3);
    Tensor3 *all_d = pool_alloc(&scratch, (size_t)problem->sites, bytes),
            *all_g = pool_alloc(&scratch, (size_t)problem->sites, bytes);
    size_t listed[MOST_FRAMES], count = 0;
    TRY(pool_check(&scratch, error));
    collect_d_tensors(&self, all_d);
    for (int place = 0; place < problem->sites && count < MOST_FRAMES; place++) {
        self.d = all_d + (size_t)place * length;
        self.g = all_g + (size_t)place * length;
        collect_g_tensor(&self, place, self.g);
        bool is_new = is_fitted(&self, self.d) || is_fitted(&self, self.g);
        for (size_t i = 0; i < count; i++)
            is_new &= !tensors_equal(self.d, all_d + listed[i], length) ||
                      !tensors_equal(self.g, all_g + listed[i], length);
        if (!is_new)
            continue;
        listed[count++] = (size_t)place * length;
        TRY(add_site(&self, place, error));
    }
    return !self.count || store_entries(&self, record, error);
}

void standard_frame_warn_of_sign(Record *record, Notes *warnings)
{
    const Entry *names = record_find(record, "result/frame/quantity");
    const size_t count = names ? entry_count(names) : 0;
    const int64_t *sites = record_optional(record, "result/frame/site", ENTRY_INTEGER, count);
    const double *values = record_optional(record, "result/frame/value", ENTRY_REAL, count),
                 *errors = record_optional(record, "result/frame/error", ENTRY_REAL, count);
    for (size_t i = 0; sites && values && errors && i < count; i++)
        if (text_equal(entry_text(names, i), "E/D") && isfinite(errors[i]) &&
            values[i] + 3 * errors[i] > 1.0 / 3)
            notes_add(warnings,
                      "the sign of D and its axis are undetermined for site %lld: E/D is %.3g +- %.2g, and "
                      "at 1/3 either sign describes the same tensor",
                      (long long)sites[i], values[i], errors[i]);
}

bool standard_frame_write(Record *record, const Problem *problem, Output *output, Error *error)
{
    (void)problem;
    const Entry *names = record_find(record, "result/frame/quantity");
    if (!names || names->type != ENTRY_TEXT)
        return REFUSE(error, "the run has no standard frame: that needs a fit that has ended, with a free D, "
                             "E or anisotropic g");
    const size_t count = entry_count(names);
    const int64_t *sites = record_require(record, "result/frame/site", ENTRY_INTEGER, count);
    const double *values = record_require(record, "result/frame/value", ENTRY_REAL, count),
                 *errors = record_require(record, "result/frame/error", ENTRY_REAL, count),
                 *axes = record_require(record, "result/frame/axis", ENTRY_REAL, count * AXES);
    TRY(record_check(record, error));
    output_summary_from(output, record, "units");
    output_titles(output, "site,quantity,value,error,axis");
    for (size_t i = 0; i < count; i++) {
        output_count(output, sites[i]);
        output_text(output, entry_text(names, i));
        output_number(output, values[i]);
        output_number(output, errors[i]);
        output_text(output,
                    vector_largest(axes + i * AXES, AXES) > 0 ? axis_format(axes + i * AXES).text : "");
    }
    return true;
}
