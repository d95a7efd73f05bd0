#include "io/tables/conditions.h"

#include <math.h>
#include <string.h>

#include "io/text/names.h"
#include "io/text/number.h"

ConditionKind condition_named(const char *name)
{
    /* Only a capital T is a temperature, since t is a time. B and H are not recognised, since they could
     * mean anything. */
    return name_is(name, "beta|betas|inversetemperature|invtemp|\u03b2") ? CONDITION_BETA
           : name_is(name, "temperature|temperatures|temp|kt|kbt") || (*name == 'T' && name_is(name, "t"))
               ? CONDITION_TEMPERATURE
           : name_is(name, "field|magneticfield|unit|units")               ? CONDITION_SETTING
           : name_is(name, "sign|phase|factor|prefactor|scale|multiplier") ? CONDITION_FACTOR
           : name_is(name, "imag|imaginary|im|imaginarypart|imagpart")     ? CONDITION_IMAGINARY
                                                                           : CONDITION_NONE;
}

bool conditions_add(Conditions *conditions, const char *name, size_t column, Error *error)
{
    const Condition fresh = {.kind = condition_named(name), .name = text_before(name, ""), .column = column};
    if (conditions->count == MOST_CONDITIONS)
        return REFUSE(error, "more than %d columns, such as '%s', change what a row means", MOST_CONDITIONS,
                      fresh.name.text);
    conditions->items[conditions->count++] = fresh;
    return true;
}

/* Reads a cell with a temperature or a beta. */
static bool read_beta(const Condition *condition, const char *cell, double *beta, Error *error)
{
    const char *name = condition->name.text;
    double value;
    TRY(number_read(cell, name, &value, error));
    if (strstr(name, "\u00b0") || strstr(name, "(C)") || strstr(name, "[C]"))
        return REFUSE(error, "the column '%s' must be an absolute temperature", name);
    *beta = condition->kind == CONDITION_BETA ? value : 1 / value;
    return (*beta >= 0 && isfinite(*beta)) ||
           REFUSE(error, "the column '%s' has %.30s, which no thermal state has", name, cell);
}

/* Reads a cell with a temperature or a beta into conditions->beta. Refuses one that differs from earlier
 * rows. */
static bool check_beta(Conditions *conditions, const Condition *condition, const char *cell, Error *error)
{
    const char *name = condition->name.text;
    double beta;
    TRY(read_beta(condition, cell, &beta, error));
    if (conditions->has_beta && fabs(beta - conditions->beta) > 1e-6 * beta)
        return REFUSE(error,
                      "the column '%s' gives beta = %.9g here, but it was %.9g before. One run has one "
                      "temperature: give each its own file",
                      name, beta, conditions->beta);
    conditions->beta = conditions->has_beta ? conditions->beta : beta;
    conditions->has_beta = true;
    return true;
}

/* Checks one row's cell against the rule for its ConditionKind. */
static bool check_cell(Conditions *conditions, Condition *condition, const char *cell, Error *error)
{
    const char *name = condition->name.text;
    double value, first;
    if (condition->has_cell && (!*cell || text_equal(text_before(cell, "").text, condition->first.text)))
        return true;
    const bool is_number = number_parse_real(cell, &value);
    if (condition->kind == CONDITION_BETA || condition->kind == CONDITION_TEMPERATURE)
        TRY(check_beta(conditions, condition, cell, error));
    if (condition->kind == CONDITION_FACTOR &&
        (is_number ? value != 1 : text_among(cell, "-|i|+i|-i|j|-j|minus") || number_is_plausible(cell)))
        return REFUSE(error,
                      "the column '%s' has %.30s, which would change the row's term. Put it into the term, "
                      "or remove the column",
                      name, cell);
    if (condition->kind == CONDITION_IMAGINARY && *cell && !(is_number && fabs(value) <= 1e-12))
        return REFUSE(error, "the column '%s' has %.30s, but the number of a Hermitian term is real", name,
                      cell);
    if (condition->kind == CONDITION_SETTING && condition->has_cell &&
        !(is_number && number_parse(condition->first.text, &first, &(double){0}) && first == value))
        return REFUSE(error,
                      "the column '%s' has %.30s here, but %s before. All rows must be of one state: give "
                      "each its own file",
                      name, cell, condition->first.text);
    condition->first = condition->has_cell ? condition->first : text_before(cell, "");
    condition->has_cell = true;
    return true;
}

/* Finds a row's state in the list, or adds it, and notes whether it is the chosen one. */
static bool place_state(Conditions *conditions, double beta, double field, Error *error)
{
    StateList *states = conditions->states;
    size_t index = 0;
    while (index < states->count &&
           (states->items[index].beta != beta || states->items[index].field != field))
        index++;
    if (index == MOST_STATES)
        return REFUSE(error,
                      "the records have more than %d different temperatures and fields. Round them to their "
                      "nominal values",
                      MOST_STATES);
    states->count += index == states->count;
    states->items[index].beta = beta;
    states->items[index].field = field;
    if (!(conditions->is_other_state = index != states->chosen)) {
        conditions->beta = beta;
        conditions->field = field;
    }
    return true;
}

bool conditions_check_row(Conditions *conditions, const Fields *row, Error *error)
{
    double beta = NAN, field = 0;
    for (Condition *condition = conditions->items; condition < conditions->items + conditions->count;
         condition++) {
        const char *cell = fields_at(row, condition->column);
        const bool is_temperature =
            condition->kind == CONDITION_BETA || condition->kind == CONDITION_TEMPERATURE;
        condition->is_field = conditions->states && name_is(condition->name.text, "field|magneticfield");
        if (conditions->states && is_temperature && !isnan(beta))
            return REFUSE(error, "two columns give the temperature; remove '%s'", condition->name.text);
        TRY(conditions->states && is_temperature ? read_beta(condition, cell, &beta, error)
            : condition->is_field                ? number_read(cell, condition->name.text, &field, error)
                                                 : check_cell(conditions, condition, cell, error));
    }
    conditions->has_beta |= !isnan(beta);
    return !conditions->states || place_state(conditions, isnan(beta) ? 0 : beta, field, error);
}

bool conditions_check_key(Conditions *conditions, const char *key, const char *value, Error *error)
{
    size_t i = 0;
    while (i < conditions->count && !text_equal(conditions->items[i].name.text, text_before(key, "").text))
        i++;
    return (i < conditions->count || conditions_add(conditions, key, 0, error)) &&
           check_cell(conditions, &conditions->items[i], value, error);
}

void conditions_explain(const Conditions *conditions, const Source *source)
{
    for (const Condition *condition = conditions->items; condition < conditions->items + conditions->count;
         condition++)
        if (condition->kind == CONDITION_TEMPERATURE && !conditions->states)
            source_warn(source, "'%s' is taken for 1/beta, with kB = 1, so coefficients are in its unit",
                        condition->name.text);
        else if (condition->kind == CONDITION_FACTOR && !number_is_plausible(condition->first.text))
            source_warn(source, "the column '%s' is not used", condition->name.text);
        else if (condition->kind == CONDITION_SETTING && !condition->is_field)
            source_warn(source, "'%s' is %s throughout, and is not used", condition->name.text,
                        condition->first.text);
}
