#include "cli/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/number.h"

static const char *option_name(size_t index)
{
    return index < OPTION_COUNT ? options[index].name : NULL;
}

static bool find_option(const char *word, const char *command, size_t *id, Error *error)
{
    char name[64];
    const char *bare = word + (word[1] == '-' ? 2 : 1);
    snprintf(name, sizeof name, "%.*s", (int)strcspn(bare, "="), bare);
    for (*id = 0; *id < OPTION_COUNT; ++*id)
        if (word[1] == '-' ? text_equal(name, options[*id].name)
                           : name[0] && name[0] == options[*id].letter && !name[1])
            return text_among(command, options[*id].commands) ||
                   REFUSE(error, "qis %s has no option --%s; see qis %s --help", command, options[*id].name,
                          command);
    const char *nearest = name_nearest(name, option_name);
    if (nearest)
        return REFUSE(error, "unknown option '%.60s'; did you mean --%s?", word, nearest);
    return REFUSE(error, "unknown option '%.60s'; see qis %s --help", word, command);
}

static bool take_option(Arguments *arguments, const char *command, char ***words, Error *error)
{
    const char *word = **words, *value = strchr(word, '=') ? strchr(word, '=') + 1 : NULL;
    size_t id;
    TRY(find_option(word, command, &id, error));
    const Option *option = &options[id];
    if (!option->argument && value)
        return REFUSE(error, "--%s takes no value", option->name);
    if (option->argument && !value) {
        value = *++*words;
        if (!value || text_starts_with(value, "--"))
            return REFUSE(error, "--%s needs a value, as in --%s %s", option->name, option->name,
                          option->argument);
    }
    if (id == OPTION_SET && arguments->values[id])
        value = pool_format(&arguments->pool, "%s,%s", arguments->values[id], value);
    arguments->values[id] = value ? value : "yes";
    return pool_check(&arguments->pool, error);
}

bool arguments_parse(Arguments *arguments, const char *command, char **words, Error *error)
{
    for (bool has_options = true; *words; words++) {
        if (has_options && text_equal(*words, "--"))
            has_options = false;
        else if (has_options && (*words)[0] == '-' && (*words)[1])
            TRY(take_option(arguments, command, &words, error));
        else if (arguments->operand)
            return REFUSE(error, "qis %s takes one input, but got '%.200s' and '%.200s'", command,
                          arguments->operand, *words);
        else
            arguments->operand = *words;
    }
    return true;
}

static Phrase dashed(OptionId id)
{
    Phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "--%s", options[id].name);
    return phrase;
}

bool option_number(const Arguments *arguments, OptionId id, double *value, Error *error)
{
    const char *text = arguments->values[id];
    return !text || (number_read(text, dashed(id).text, value, error) &&
                     (*value >= 0 || REFUSE(error, "%s must not be negative", dashed(id).text)));
}

bool option_whole(const Arguments *arguments, OptionId id, double least, double most, double *value,
                  Error *error)
{
    return !arguments->values[id] ||
           number_read_whole(arguments->values[id], dashed(id).text, least, most, value, error);
}

/* Slurm prints a time below an hour as MM:SS, so that is taken too. */
bool option_seconds(const Arguments *arguments, OptionId id, double *seconds, Error *error)
{
    const char *text = arguments->values[id];
    if (!text || !strchr(text, ':'))
        return option_number(arguments, id, seconds, error);
    char marks[4] = "";
    size_t parts = 0;
    double total = 0, unit = 0;
    const char *at = text;
    for (; parts < sizeof marks && *at >= '0' && *at <= '9'; at++) {
        char *end;
        total = total * unit + (double)strtol(at, &end, 10);
        at = end;
        marks[parts++] = *at;
        unit = *at == '-' ? 24 : 60;
        if (!*at)
            break;
    }
    if (!parts || marks[parts - 1] || !text_among(marks, ":|::|-::"))
        return REFUSE(error, "%s takes seconds or [D-]HH:MM:SS, not '%.60s'", dashed(id).text, text);
    *seconds = total;
    return true;
}

bool option_choice(const Arguments *arguments, OptionId id, NameList *names, size_t *index, Error *error)
{
    return !arguments->values[id] || name_find(arguments->values[id], names, dashed(id).text, index, error);
}
