/* The SparseLoops of kernel.h, for every register width. See template.h. */

#define Vector Vector_double
/* Loops over the PARTS registers that one row of a panel fills. */
#define EACH_PART UNROLLED for (size_t part = 0; part < PARTS; part++)

/* sum = one row of the matrix times the panel, which is several vectors side by side. Two independent sums
 * hide the latency of a multiply-add. */
INLINED void apply_row(const SparseMatrix *matrix, size_t row, const double *panel, Vector sum[PARTS])
{
    const size_t end = matrix->start[row + 1];
    size_t i = matrix->start[row];
    Vector other[PARTS];
    EACH_PART sum[part] = other[part] = (Vector){0};
    for (; i + 1 < end; i += 2) {
        EACH_PART sum[part] += matrix->value[i] * ROW(panel, (size_t)matrix->column[i] * ROW_BYTES)[part];
        EACH_PART other[part] +=
            matrix->value[i + 1] * ROW(panel, (size_t)matrix->column[i + 1] * ROW_BYTES)[part];
    }
    if (i < end)
        EACH_PART sum[part] += matrix->value[i] * ROW(panel, (size_t)matrix->column[i] * ROW_BYTES)[part];
    EACH_PART sum[part] += other[part];
}

TARGET static void sparse_step(const SparseStep *given)
{
    const SparseStep step = *given;
    const SparseMatrix matrix = *step.matrix;
    for (size_t row = 0; row < matrix.rows; row++) {
        Vector sum[PARTS], *next = ROW(step.next, row * ROW_BYTES);
        apply_row(&matrix, row, step.current, sum);
        EACH_PART sum[part] = step.gain * (sum[part] - step.shift * ROW(step.current, row * ROW_BYTES)[part]);
        if (step.previous_weight != 0)
            EACH_PART sum[part] -= step.previous_weight * next[part];
        EACH_PART next[part] = sum[part];
        if (step.sum)
            EACH_PART ROW(step.sum, row * ROW_BYTES)[part] += step.weight * sum[part];
    }
}

/* Adds one matrix element's term value * v[row] * v[column] of <v|A|v> to `sum`, for each vector v of the
 * panel. */
INLINED void add_element(const struct MatrixElement *element, const double *panel, Vector sum[PARTS])
{
    EACH_PART sum[part] += element->value * ROW(panel, (size_t)element->row * ROW_BYTES)[part] *
                           ROW(panel, (size_t)element->column * ROW_BYTES)[part];
}

TARGET static void sparse_measure(const SparseMatrix *matrix, const double *panel, double lanes[DOUBLE_LANES])
{
    Vector sum[PARTS], other[PARTS];
    size_t i = 0;
    EACH_PART sum[part] = other[part] = (Vector){0};
    for (; i + 1 < matrix->upper_count; i += 2) {
        add_element(&matrix->upper[i], panel, sum);
        add_element(&matrix->upper[i + 1], panel, other);
    }
    if (i < matrix->upper_count)
        add_element(&matrix->upper[i], panel, sum);
    EACH_PART((Vector *)lanes)[part] = sum[part] + other[part];
}

static const SparseLoops sparse_loops = {sparse_step, sparse_measure};

#undef Vector
#undef EACH_PART
