#include "run/command.h"

#include "options/settings.h"
#include "run/start.h"

void outcome_free(Outcome *outcome)
{
    output_free(&outcome->output);
    record_free(&outcome->record);
    notes_free(&outcome->notes);
}

bool command_acts(const Command *command, const Options *options)
{
    return command->act && (!command->is_act || command->is_act(options));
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
        RESERVE(&options->pool, options->further, options->further_count + 1, error));
    *(options->operand ? &options->further[options->further_count++] : &options->operand) = copy;
    return true;
}

bool command_check_operand(const Command *command, const Options *options, Error *error)
{
    return options->operand || options->single_terms || *command->operand == '[' ||
           REFUSE(error, "qis %s needs %s; see qis %s --help", command->name, command->operand,
                  command->name);
}

bool command_open_run(const Command *command, const Options *options, Record *record, Storage *storage,
                      Notes *notes, Error *error)
{
    AT_SCOPE_END(record_free) Record given = {0};
    TRY(settings_store(&given, options, error));
    if (!command->read)
        return start_from_file(record, storage, options->operand, &given, error);
    return start_output(storage, options, error) && command->read(options, &given, notes, error) &&
           start_record(record, storage, &given, options, error);
}

bool command_blame_input(const Options *options, const Record *record, const Storage *storage, Error *error)
{
    const char *input = storage->name && record->restored ? storage->name : options->operand;
    return error->kind == ERROR_INPUT && input && WITHIN(error, "%s: ", input);
}
