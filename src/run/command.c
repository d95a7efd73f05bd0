#include "run/command.h"

void outcome_free(Outcome *outcome)
{
    output_free(&outcome->output);
    record_free(&outcome->record);
    notes_free(&outcome->notes);
}

bool command_acts(const Command *command, const Options *options)
{
    return command->act && (!command->should_act || command->should_act(options));
}

bool command_has_option(const Command *command, OptionId id)
{
    return id == OPTION_HELP || text_among(option_name(id), command->options);
}

bool command_check_option(const Command *command, OptionId id, Error *error)
{
    return command_has_option(command, id) || REFUSE(error, "qis %s has no option --%s; see qis %s --help",
                                                     command->name, option_name(id), command->name);
}

bool command_add_operand(const Command *command, Options *options, const char *word, Error *error)
{
    if (options->operand && !command->takes_several_operands)
        return REFUSE(error, "qis %s takes one input, but got '%.200s' and '%.200s'", command->name,
                      options->operand, word);
    const char *copy = pool_format(&options->pool, "%s", word);
    TRY(pool_check(&options->pool, error) &&
        RESERVE(&options->pool, options->further_operands, options->further_count + 1, error));
    *(options->operand ? &options->further_operands[options->further_count++] : &options->operand) = copy;
    return true;
}

bool command_check_operand(const Command *command, const Options *options, Error *error)
{
    return options->operand || (command->takes_single_terms && options->single_terms) ||
           *command->operand == '[' ||
           REFUSE(error, "qis %s needs %s; see qis %s --help", command->name, command->operand,
                  command->name);
}
