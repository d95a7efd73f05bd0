#include "tasks/project/problem_file.h"

#include <stdio.h>

#include "base/vector.h"
#include "io/hdf5/storage.h"

static ShortText format_shape(Shape shape)
{
    ShortText result = {"a single value"};
    for (int axis = 0, used = 0; axis < shape.axes && used < (int)sizeof result.text; axis++)
        used += snprintf(result.text + used, sizeof result.text - (size_t)used, "%s%zu", axis ? " x " : "",
                         shape.extent[axis]);
    return result;
}

/* Refuses a dataset that is not numbers of the shape `wanted`. A missing dataset, NULL, is accepted. */
static bool check_shape(const Entry *entry, Shape wanted, const Entry *operators, Error *error)
{
    if (entry && (entry->type == ENTRY_TEXT ||
                  !text_equal(format_shape(entry->shape).text, format_shape(wanted).text)))
        return REFUSE(error, "dataset %s has the shape %s, but F is %s, so it must be %s numbers",
                      entry->name, format_shape(entry->shape).text, format_shape(operators->shape).text,
                      format_shape(wanted).text);
    return true;
}

/* Copies an entry of integer, real or complex numbers to `target`, as real numbers if `doubles_per_number` is
 * 1 and as complex numbers if it is 2. */
static bool copy_numbers(const Entry *entry, double *target, size_t doubles_per_number, Error *error)
{
    const double *reals = entry->data;
    for (size_t i = 0; i < entry_count(entry); i++) {
        const double real = entry->type == ENTRY_INTEGER ? (double)((const int64_t *)entry->data)[i]
                                                         : reals[entry->type == ENTRY_COMPLEX ? 2 * i : i];
        const double imaginary = entry->type == ENTRY_COMPLEX ? reals[2 * i + 1] : 0;
        if (!isfinite(real) || !isfinite(imaginary))
            return REFUSE(error, "dataset %s is not finite: its element %zu is NaN or infinite", entry->name,
                          i);
        if (doubles_per_number == 1 && fabs(imaginary) > 1e-10 * fmax(1, fabs(real)))
            return REFUSE(error, "dataset %s must be real, but its element %zu is not", entry->name, i);
        target[i * doubles_per_number] = real;
        if (doubles_per_number == 2)
            target[2 * i + 1] = imaginary;
    }
    return true;
}

/* Replaces A with (A + A^H) / 2. Refuses a matrix that this changes by more than single-precision
 * rounding. */
static bool make_hermitian(double *matrix, size_t order, size_t doubles_per_number, const char *name,
                           Error *error)
{
    const double largest = vector_largest(matrix, order * order * doubles_per_number);
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j <= i; j++)
            for (size_t part = 0; part < doubles_per_number; part++) {
                double *lower = &matrix[(i * order + j) * doubles_per_number + part],
                       *upper = &matrix[(j * order + i) * doubles_per_number + part];
                const double sign = part ? -1 : 1, mean = (*lower + sign * *upper) / 2;
                if (fabs(*lower - mean) > 1e-7 * largest)
                    return REFUSE(error,
                                  "dataset %s is not Hermitian: its elements [%zu, %zu] and [%zu, %zu] are "
                                  "not conjugates",
                                  name, i, j, j, i);
                *lower = mean;
                *upper = sign * mean;
            }
    return true;
}

/* Stores a dataset of one or more matrices under `name`, after making each exactly Hermitian. Does nothing if
 * `entry` is NULL. */
static bool store_matrices(Record *record, const Entry *entry, const char *name, size_t doubles_per_number,
                           Error *error)
{
    if (!entry)
        return true;
    const size_t order = entry->shape.extent[1], count = entry_count(entry) / (order * order);
    double *matrices =
        record_put(record, name, doubles_per_number == 2 ? ENTRY_COMPLEX : ENTRY_REAL, entry->shape, NULL);
    TRY(record_check(record, error) && copy_numbers(entry, matrices, doubles_per_number, error));
    for (size_t j = 0; j < count; j++) {
        char member[80];
        snprintf(member, sizeof member, entry->shape.axes == 3 ? "%s[%zu]" : "%s", entry->name, j);
        TRY(make_hermitian(matrices + j * order * order * doubles_per_number, order, doubles_per_number,
                           member, error));
    }
    return true;
}

/* Sets the targets from the dataset `given`, or as tr(F[j] X0). If the file has both, they must agree. */
static bool store_targets(Record *record, const ProblemType *type, const Entry *given, Error *error)
{
    Problem problem;
    TRY(problem_view(&problem, type, record, error));
    double *targets = (double *)problem.targets;
    const size_t size = problem.dimension * problem.dimension * (problem.is_complex ? 2 : 1);
    if (given)
        TRY(copy_numbers(given, targets, 1, error));
    for (size_t j = 0; problem.reference && j < problem.count; j++) {
        const double value = vector_dot(problem.operators + j * size, problem.reference, size);
        if (given && fabs(value - targets[j]) > 1e-9 * fmax(1, fabs(value)))
            return REFUSE(error, "the datasets X0 and targets disagree about F[%zu]; give one of them", j);
        targets[j] = value;
    }
    return true;
}

static const Entry *find_dataset(const Record *file, const char *name)
{
    const Entry *entry = record_find(file, name);
    for (const Entry *other = file->first; !entry && other; other = other->next)
        entry = text_among(other->name, name) ? other : NULL; /* accept the name in any letter case */
    return entry;
}

static bool store_problem(Record *record, const ProblemType *type, Record *file, const Divergence *divergence,
                          Error *error)
{
    const Entry *operators = find_dataset(file, "F"), *reference = find_dataset(file, "X0"),
                *start = find_dataset(file, "Y0"), *targets = find_dataset(file, "targets");
    if (!operators || (!reference && !targets))
        return REFUSE(error,
                      "dataset %s is missing: a problem file has F, either X0 or targets, and may have Y0",
                      operators ? "X0 or targets" : "F");
    const size_t count = operators->shape.extent[0], order = operators->shape.extent[1];
    if (operators->shape.axes != 3 || operators->shape.extent[2] != order || !entry_count(operators) ||
        operators->type == ENTRY_TEXT)
        return REFUSE(error, "dataset F has the shape %s, but must be k x d x d numbers",
                      format_shape(operators->shape).text);
    TRY(check_shape(reference, TABLE(order, order), operators, error) &&
        check_shape(start, TABLE(order, order), operators, error) &&
        check_shape(targets, VECTOR(count), operators, error));

    const char **labels = ALLOC(&file->pool, const char *, count);
    for (size_t j = 0; labels && j < count; j++)
        labels[j] = pool_format(&file->pool, "F%zu", j);
    TRY(record_check(file, error));
    const bool is_complex = operators->type == ENTRY_COMPLEX ||
                            (reference && reference->type == ENTRY_COMPLEX) ||
                            (start && start->type == ENTRY_COMPLEX);
    const size_t doubles_per_number = is_complex ? 2 : 1;
    problem_begin(record, type, divergence, labels, NULL, count);
    record_put_integer(record, "problem/dimension", (int64_t)order);
    record_put_integer(record, "problem/complex", is_complex);
    return store_matrices(record, operators, PROBLEM_BULK "F", doubles_per_number, error) &&
           store_matrices(record, reference, PROBLEM_BULK "X0", doubles_per_number, error) &&
           store_matrices(record, start, PROBLEM_BULK "Y0", doubles_per_number, error) &&
           store_targets(record, type, targets, error);
}

static bool read_datasets(Record *file, const char *path, Error *error)
{
    SCOPED_POOL(scratch);
    FileImage image;
    return storage_read(path, "a problem file", &scratch, &image, error) &&
           image_decode(file, image, "F|X0|Y0|targets", error);
}

bool problem_file_read(Record *record, const ProblemType *type, const char *path,
                       const Divergence *divergence, Notes *notes, Error *error)
{
    AT_SCOPE_END(record_free) Record file = {0};
    TRY((read_datasets(&file, path, error) && store_problem(record, type, &file, divergence, error)) ||
        WITHIN(error, "%s: ", path));
    if (record_find(&file, IMAGE_SKIPPED_NAMES))
        notes_add(notes, "%s: only F, X0, Y0 and targets are used, not %s", path,
                  record_text(&file, IMAGE_SKIPPED_NAMES, ""));
    return true;
}
