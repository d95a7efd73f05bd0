#include "cli/job_record.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/random.h"
#include "cli/inputs.h"
#include "io/run_file.h"
#include "run/run.h"

/* Quoted, so that a shell would read the same words back. */
static bool store_command_line(Record *record, char **words, Error *error)
{
    SCOPED_POOL(scratch);
    size_t room = 1;
    for (char **word = words; *word; word++)
        room += 4 * strlen(*word) + 3;
    char *line = TAKE(&scratch, char, room), *end = line;
    TRY(pool_check(&scratch, error));
    for (char **word = words; *word; word++) {
        const char *quote =
            **word && !(*word)[strspn(
                          *word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=+.,:/@")]
                ? ""
                : "'";
        const bool is_utf8 = text_is_utf8(*word);
        end = stpcpy(stpcpy(end, word == words ? "" : " "), quote);
        for (const char *at = *word; *at; at++)
            end = *at == '\'' ? stpcpy(end, "'\\''")
                              : mempcpy(end, is_utf8 || (unsigned char)*at <= '~' ? at : "?", 1);
        end = stpcpy(end, quote);
    }
    record_put_text(record, "command_line", line);
    return true;
}

/* Shot noise without a seed must differ from call to call, or a simulated device would repeat itself. */
static bool draw_seed(Record *record, Error *error)
{
    struct timespec now;
    if (!record_find(record, "problem/shots") || record_find(record, "settings/seed") ||
        clock_gettime(CLOCK_REALTIME, &now) != 0)
        return true;
    const uint64_t seed =
        scramble(scramble((uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec) + (uint64_t)getpid());
    return settings_set(record, "seed", phrase_number((double)(seed >> 20)).text, error);
}

static bool resume(Record *record, const char *path, const Record *given, Error *error)
{
    TRY(run_file_load(record, path, error));
    const char *difference =
        record_find(given, "problem/task") ? record_difference(record, given, "problem/") : NULL;
    if (difference)
        return REFUSE(error,
                      "%s holds a different problem: its /%s is not this one's. Write to another file, or "
                      "replace it with --force",
                      path, difference);
    return settings_renew(record, given, error) || WITHIN(error, "%s: ", path);
}

/* A finished run is only printed, which needs no lock and no right to write. */
static bool resume_operand(Record *record, Storage *storage, const char *path, const Record *given,
                           Error *error)
{
    TRY(resume(record, path, given, error));
    if (status_is_final(run_status(record)))
        return true;
    record_free(record);
    return storage_open(storage, path, error) && resume(record, path, given, error);
}

static bool open_output(Storage *storage, const Arguments *arguments, Error *error)
{
    const char *const *values = arguments->values, *path = values[OPTION_OUTPUT];
    if (values[OPTION_FORCE] && values[OPTION_RESUME])
        return REFUSE(error, "--force starts anew and --resume continues; give one of them");
    if (!path)
        return !(values[OPTION_RESUME] || values[OPTION_CHECKPOINT_EVERY]) ||
               REFUSE(error, "--resume and --checkpoint-every need a run file: give -o RUN.h5");
    TRY(storage_open(storage, path, error));
    if (storage_exists(storage) && !values[OPTION_FORCE] && !values[OPTION_RESUME])
        return REFUSE(error, "%s exists. Continue it with --resume, or overwrite it with --force", path);
    return true;
}

static bool read_record(Record *record, Storage *storage, const Command *command, const Arguments *arguments,
                        char **words, Notes *notes, Error *error)
{
    AT_SCOPE_END(record_free) Record given = {0};
    TRY(inputs_read_settings(arguments, &given, error));
    if (!command->read)
        return resume_operand(record, storage, arguments->operand, &given, error);
    TRY(open_output(storage, arguments, error) && command->read(arguments, &given, notes, error));
    if (arguments->values[OPTION_RESUME] && storage_exists(storage))
        return resume(record, storage->name, &given, error);
    *record = given;
    given = (Record){0};
    return draw_seed(record, error) && store_command_line(record, words, error);
}

bool job_record_read(Record *record, Storage *storage, const Command *command, const Arguments *arguments,
                     char **words, Notes *notes, Error *error)
{
    if (read_record(record, storage, command, arguments, words, notes, error))
        return true;
    record_free(record);
    return false;
}
