#include "stats/bars/store.h"

static const char ERRORS_ENTRY[] = "result/error", COVARIANCE_ENTRY[] = "result/covariance";

ErrorBars error_bars_put(Record *record, size_t count, bool has_covariance)
{
    ErrorBars bars = {.errors = record_put(record, ERRORS_ENTRY, ENTRY_REAL, VECTOR(count), NULL)};
    if (has_covariance)
        bars.covariance = record_put(record, COVARIANCE_ENTRY, ENTRY_REAL, TABLE(count, count), NULL);
    return bars;
}

void error_bars_remove(Record *record)
{
    record_remove(record, "result/error");
    record_remove(record, "result/covariance");
    record_remove(record, "error_accuracy");
}

void uncertainty_mark_covariance(Record *record, size_t count)
{
    const double *errors = record_optional(record, ERRORS_ENTRY, ENTRY_REAL, count);
    double *covariance = record_optional(record, COVARIANCE_ENTRY, ENTRY_REAL, count * count);
    for (size_t i = 0; errors && covariance && i < count; i++)
        for (size_t j = 0; isinf(errors[i]) && j < count; j++)
            covariance[i * count + j] = covariance[j * count + i] = i == j ? INFINITY : NAN;
}
