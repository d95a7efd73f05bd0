#include "options/options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/text/number.h"

static const char *flag_name(size_t index)
{
    return index == 0 ? "no" : index == 1 ? "yes" : NULL;
}

static bool read_number(const char *text, const char *name, double *value, Error *error)
{
    return number_read(text, name, value, error) &&
           (*value >= 0 || REFUSE(error, "%s must not be negative", name));
}

/* Reads a duration as HH:MM:SS or D-HH:MM:SS, or as MM:SS, which Slurm prints for less than an hour. For
 * example, "01:30" gives 90 seconds. */
static bool read_time(const char *text, const char *name, double *seconds, Error *error)
{
    char separators[4] = "";
    size_t parts = 0;
    double total = 0, unit = 0;
    const char *at = text;
    for (; parts < sizeof separators && *at >= '0' && *at <= '9'; at++) {
        char *end;
        total = total * unit + (double)strtol(at, &end, 10);
        at = end;
        separators[parts++] = *at;
        unit = *at == '-' ? 24 : 60;
        if (!*at)
            break;
    }
    if (!parts || separators[parts - 1] || !text_among(separators, ":|::|-::"))
        return REFUSE(error, "%s takes seconds or [D-]HH:MM:SS, not '%.60s'", name, text);
    *seconds = total;
    return true;
}

bool option_read(OptionId id, const char *text, double *value, Error *error)
{
    const Option *option = &option_table[id];
    char name[40];
    size_t index = 0;
    snprintf(name, sizeof name, "--%s", option->name);
    if (option->kind >= VALUE_NUMBER && strchr(text, ','))
        return REFUSE(error,
                      "%s takes one number, and '%.60s' could be a list or have a decimal comma. Write it "
                      "with a point and without commas",
                      name, text);
    switch (option->kind) {
    case VALUE_SECONDS:
        return (strchr(text, ':') ? read_time : read_number)(text, name, value, error);
    case VALUE_NUMBER:
        *value = INFINITY;
        return (option->word && text_among(text, option->word)) || read_number(text, name, value, error);
    case VALUE_WHOLE:
        *value = -1;
        return (option->word && text_equal(text, option->word)) ||
               number_read_whole(text, name, option->least, option->most, value, error);
    case VALUE_FLAG:
    case VALUE_CHOICE:
        TRY(name_find(text, option->choices ? option->choices : flag_name, name, &index, error));
        break;
    default:
        break;
    }
    *value = (double)index;
    return true;
}

double option_number(const Options *options, OptionId id, double fallback)
{
    const char *text = options->values[id] ? options->values[id] : option_table[id].default_text;
    double value;
    Error error;
    return text && option_read(id, text, &value, &error) ? value : fallback;
}

size_t option_choice(const Options *options, OptionId id)
{
    return (size_t)option_number(options, id, 0);
}

bool option_is_on(const Options *options, OptionId id)
{
    return option_number(options, id, 0) != 0;
}
