#include "io/curves/curve_points.h"

#include <math.h>

enum { MOST_POINTS = 1000000 };

bool curve_file_add(CurveFile *curve, CurvePoint point, Error *error)
{
    const CurveHeading *heading = &curve->headings[ROLE_TEMPERATURE];
    if (point.temperature <= 0)
        return REFUSE(error, "the %s is %.9g, but it must be above zero%s", heading_name(heading),
                      point.temperature, heading->is_beta ? "" : ": it is an absolute one");
    if (fabs(log(point.temperature)) > log(LARGEST_NUMBER) || fabs(point.field) > LARGEST_NUMBER ||
        fabs(point.value) > LARGEST_NUMBER || fabs(point.energy) > LARGEST_NUMBER ||
        point.resolution > LARGEST_NUMBER || (point.field != 0 && fabs(point.field) < 1 / LARGEST_NUMBER))
        return REFUSE(error, "a number is beyond 1e-30 to 1e30, which is the range of a curve");
    if (curve->count == MOST_POINTS)
        return REFUSE(error, "the curve has more than %d points, which is the limit", MOST_POINTS);
    TRY(RESERVE(&curve->pool, curve->points, curve->count + 1, error));
    curve->points[curve->count++] = point;
    return true;
}

bool curve_file_add_covariance(CurveFile *curve, size_t count, double **covariance, Error *error)
{
    TRY(RESERVE(&curve->pool, curve->blocks, curve->block_count + 1, error) &&
        RESERVE(&curve->pool, curve->covariance, curve->covariance_size + count * count, error));
    curve->blocks[curve->block_count++] = (PointBlock){(int64_t)curve->count, (int64_t)count};
    *covariance = curve->covariance + curve->covariance_size;
    curve->covariance_size += count * count;
    return true;
}

bool curve_file_take_beta(CurveFile *curve, CurveContext *context, double *beta, Error *error)
{
    if (context->given_beta == 0 && (context->has_units || !context->needs_values ||
                                     curve->headings[ROLE_QUANTITY].quantity != QUANTITY_VALUE))
        return REFUSE(
            error,
            "the curve has no column 'temperature' or 'beta', and no line such as '# temperature: 2 K'");
    curve->headings[ROLE_TEMPERATURE] = (CurveHeading){ROLE_TEMPERATURE, true, .quantity = QUANTITIES};
    curve->scales[ROLE_TEMPERATURE] = 1 / context->kelvins;
    curve->takes_beta = true;
    *beta = context->taken_beta = context->given_beta > 0 ? context->given_beta : 1;
    return true;
}

bool curve_context_observe(CurveContext *context, const char *text, size_t line, size_t likely,
                           TermReader *reader, int64_t *index, Error *error)
{
    Table *observed = &context->observed;
    for (size_t i = 0; i < observed->count; i++)
        if (text_equal(observed->labels[ *index = (int64_t)((likely + i) % observed->count)], text))
            return true;
    *index = (int64_t)observed->count;
    return table_add_term(observed, text, line, reader, error);
}
