#include "cli/arguments.h"

#include <stdio.h>
#include <string.h>

/* Finds the option that a word such as "--tol=1e-6" or "-o" names, and refuses one that the command does not
 * take. */
static bool find_option(const char *word, const Command *command, OptionId *id, Error *error)
{
    char name[64];
    const char *bare = word + (word[1] == '-' ? 2 : 1);
    snprintf(name, sizeof name, "%.*s", (int)strcspn(bare, "="), bare);
    for (*id = 0; *id < OPTION_COUNT; ++*id)
        if (word[1] == '-' ? text_equal(name, option_table[*id].name)
                           : name[0] && name[0] == option_table[*id].letter && !name[1])
            return command_check_option(command, *id, error);
    const char *nearest = name_nearest(name, option_name);
    if (nearest)
        return REFUSE(error, "unknown option '%.60s'; did you mean --%s?", word, nearest);
    return REFUSE(error, "unknown option '%.60s'; see qis %s --help", word, command->name);
}

/* Stores the option at **words. If its value is the next word, advances *words to that word. */
static bool parse_option(Options *options, const Command *command, char ***words, Error *error)
{
    const char *word = **words, *value = strchr(word, '=') ? strchr(word, '=') + 1 : NULL;
    OptionId id;
    TRY(find_option(word, command, &id, error));
    const Option *option = &option_table[id];
    if (!option->argument && value)
        return REFUSE(error, "--%s takes no value", option->name);
    if (option->argument && !value) {
        value = *++*words;
        if (!value || text_starts_with(value, "--"))
            return REFUSE(error, "--%s needs a value, as in --%s %s", option->name, option->name,
                          option->argument);
    }
    if (id == OPTION_SET && options->values[id])
        value = pool_format(&options->pool, "%s,%s", options->values[id], value);
    options->values[id] = value ? value : "yes";
    return pool_check(&options->pool, error);
}

bool arguments_parse(Options *options, const Command *command, char **words, Error *error)
{
    for (bool has_options = true; *words; words++) {
        if (has_options && text_equal(*words, "--"))
            has_options = false;
        else if (has_options && (*words)[0] == '-' && (*words)[1])
            TRY(parse_option(options, command, &words, error));
        else
            TRY(command_add_operand(command, options, *words, error));
    }
    double value;
    for (OptionId id = 0; id < OPTION_COUNT && !options->values[OPTION_HELP]; id++)
        TRY(!options->values[id] || option_read(id, options->values[id], &value, error));
    return true;
}
