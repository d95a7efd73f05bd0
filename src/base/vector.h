/* Elementary operations on arrays of doubles. */
#ifndef QIS_BASE_VECTOR_H
#define QIS_BASE_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

static inline size_t size_min(size_t one, size_t other)
{
    return one < other ? one : other;
}

static inline size_t size_max(size_t one, size_t other)
{
    return one > other ? one : other;
}

static inline void vector_copy(double *target, const double *source, size_t count)
{
    memmove(target, source, count * sizeof *target);
}

static inline void vector_fill(double *target, double value, size_t count)
{
    for (size_t i = 0; i < count; i++)
        target[i] = value;
}

static inline void vector_scale(double *target, double factor, size_t count)
{
    for (size_t i = 0; i < count; i++)
        target[i] *= factor;
}

/* target += factor * source */
static inline void vector_add(double *target, double factor, const double *source, size_t count)
{
    for (size_t i = 0; i < count; i++)
        target[i] += factor * source[i];
}

static inline double vector_dot(const double *one, const double *other, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += one[i] * other[i];
    return sum;
}

/* The largest absolute value, or 0 for an empty array. */
static inline double vector_largest(const double *values, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, fabs(values[i]));
    return largest;
}

static inline double vector_absolute_sum(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += fabs(values[i]);
    return sum;
}

static inline bool vector_finite(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

#endif
