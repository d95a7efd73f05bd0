#include "io/shots/weights.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/text/number.h"

static const double MOST_SHOTS = 1e17, LARGEST_COUNT = 1e15;

/* Whether a number has thousands separators, as in 12,500 or 1 000 000. In 12.000 the point is taken for a
 * decimal one. */
static bool has_thousands_marks(const char *text)
{
    const char *rest = text + strspn(text, "0123456789"), mark = *rest;
    if (*text == '0' || rest == text || rest > text + 3 || !mark || !strchr(",. '", mark) ||
        text_equal(rest, ".000"))
        return false;
    while (*rest == mark && strspn(rest + 1, "0123456789") == 3)
        rest += 4;
    return !*rest;
}

/* Stores the text and the line of a weight for a later message, unless an earlier one is stored. */
static void remember_first(ShortText *phrase, size_t *first_line, const char *text, size_t line)
{
    if (*first_line)
        return;
    snprintf(phrase->text, sizeof phrase->text, "%s", text);
    *first_line = line;
}

static bool parse_weight(ShotWeights *weights, const char *text, size_t line, double *weight, Error *error)
{
    const bool may_be_grouped = weights->may_be_grouped && weights->role != ROLE_PROBABILITY;
    const char *what = weights->role == ROLE_PROBABILITY ? "the probability" : "the count of shots";
    if (may_be_grouped && has_thousands_marks(text)) {
        *weight = 0;
        for (const char *at = text; *at; at++)
            *weight = isdigit((unsigned char)*at) ? 10 * *weight + (*at - '0') : *weight;
        if (number_may_be_grouped(text))
            remember_first(&weights->grouped, &weights->grouped_line, text, line);
    } else {
        TRY(number_read(text, what, weight, error));
        weights->has_point |= strchr(text, '.') != NULL;
        if (may_be_grouped && number_may_be_grouped(text) && *weight > 1)
            return REFUSE(error, "%s '%.30s' could be %g or a thousand times that. Write it without the mark",
                          what, text, *weight);
    }
    return fabs(*weight) <= LARGEST_COUNT ||
           REFUSE(error, "%s '%.30s' is above the limit of %g", what, text, LARGEST_COUNT);
}

bool weights_read(ShotWeights *weights, const char *text, size_t line, double *weight, Error *error)
{
    *weight = 1;
    if (text) {
        TRY(parse_weight(weights, text, line, weight, error));
        weights->has_fraction |= *weight != floor(*weight);
        if (*weight != floor(*weight) || *weight < 0)
            remember_first(&weights->non_count, &weights->non_count_line, text, line);
        weights->negative_sum -= fmin(*weight, 0);
    }
    weights->largest = *weight > weights->largest ? *weight : weights->largest;
    weights->sum += *weight;
    return weights->sum <= MOST_SHOTS || REFUSE(error, "there are more than 1e17 shots");
}

/* Whether the weights add up to a whole number, as probabilities do (1 in each basis) and error-mitigated
 * counts do (the shots). */
static bool sum_is_whole(const ShotWeights *weights, bool has_bases)
{
    const double whole = round(weights->sum);
    const bool are_probabilities = whole == 1 || (has_bases && weights->largest < 1.5);
    return whole >= 1 && fabs(weights->sum - whole) <= (are_probabilities ? 0.02 : 1e-9) * whole;
}

/* Checks weights that are not plain counts. Refuses them if they could be misread counts, or if their sum is
 * not positive. */
static bool check_fractions(const ShotWeights *weights, double given_shots, bool has_bases, const char *file,
                            Error *error)
{
    const bool is_named = weights->role == ROLE_PROBABILITY || weights->role == ROLE_WEIGHT;
    if (weights->grouped_line)
        return REFUSE(error,
                      "%s:%zu: the mark in '%s' could part thousands, as in a count, or be a decimal one. "
                      "Name the column 'probability', or write whole counts",
                      file, weights->grouped_line, weights->grouped.text);
    if (weights->non_count_line && !is_named &&
        !(weights->has_fraction && weights->negative_sum < weights->sum &&
          (given_shots > 0 || sum_is_whole(weights, has_bases))))
        return REFUSE(error,
                      "%s:%zu: '%s' is no count of shots, and no probability either, since they add up to "
                      "%.6g. If they are weights, name their column 'weight' or give --shots",
                      file, weights->non_count_line, weights->non_count.text, weights->sum);
    return weights->sum > 0 ||
           REFUSE(error, "%s: the weights add up to %g, so there is no mean", file, weights->sum);
}

bool weights_find_unit_shots(const ShotWeights *weights, double given_shots, bool has_bases,
                             const Source *source, double *unit_shots, Error *error)
{
    const char *file = source->name;
    *unit_shots = 1;
    if (!weights->non_count_line && weights->role != ROLE_PROBABILITY &&
        !(weights->has_point && weights->sum == 1)) {
        if (weights->grouped_line)
            source_warn_at(source, weights->grouped_line,
                           "the count '%s' is read as %.*s%s, and others like it likewise",
                           weights->grouped.text, (int)strlen(weights->grouped.text) - 4,
                           weights->grouped.text, strpbrk(weights->grouped.text, ".,") + 1);
        if (given_shots > 0 && given_shots != weights->sum)
            notes_add(source->notes, "%s has counts of its own, %.0f in all, so --shots is not used", file,
                      weights->sum);
        return true;
    }
    TRY(check_fractions(weights, given_shots, has_bases, file, error));
    const bool is_by_basis = has_bases && weights->largest < 1.5 && sum_is_whole(weights, has_bases);
    if (given_shots > 0 && has_bases && !is_by_basis)
        return REFUSE(error, "%s: --shots needs probabilities that add up to 1 in each basis", file);
    *unit_shots = weights->negative_sum > 0 ? 0 : given_shots / (is_by_basis ? 1 : weights->sum);
    if (fabs(weights->sum - (is_by_basis ? round(weights->sum) : 1)) > 1e-6)
        source_warn(source, "the weights add up to %.7g, and each mean is divided by its own part of that",
                    weights->sum);
    if (weights->negative_sum > 0)
        source_warn_at(source, weights->non_count_line,
                       "there are no error bars: weights below 0 are quasi-probabilities, whose noise no "
                       "number of shots tells");
    else if (*unit_shots == 0)
        source_warn(source, "there are no error bars: the weights are no counts, and the number of shots is "
                            "unknown. --shots gives it");
    return true;
}
