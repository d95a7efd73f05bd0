#include "run/start.h"

#include <time.h>
#include <unistd.h>

#include "base/random.h"
#include "io/hdf5/run_file.h"
#include "io/tables/device_reply.h"
#include "options/settings.h"

uint64_t start_fresh_seed(void)
{
    struct timespec now;
    if (clock_gettime(CLOCK_REALTIME, &now) != 0)
        now = (struct timespec){0};
    return scramble(scramble((uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec) +
                    (uint64_t)getpid()) >>
           20;
}

/* Draws a seed for simulated noise if none was given. The noise must differ from call to call, or `qis
 * simulate`, when it stands in for an experiment under --device, would give the same noise each time. */
static bool draw_seed(Record *record, Error *error)
{
    if ((record_find(record, "problem/shots") || record_find(record, "problem/noise")) &&
        !record_find(record, "settings/seed"))
        record_put_text(record, "settings/seed", format_number((double)start_fresh_seed()).text);
    return record_check(record, error);
}

/* Applies the settings of `given` to the run that `record` has loaded from `path`. If `given` holds a
 * problem, the run must have the same one. */
static bool resume(Record *record, const char *path, const Record *given, Error *error)
{
    const char *difference =
        record_find(given, "problem/task") ? record_difference(record, given, "problem/") : NULL;
    if (difference)
        return REFUSE(error,
                      "%s holds a different problem: its /%s is not this one's. Write to another file, or "
                      "replace it with --force",
                      path, difference);
    return settings_renew(record, given, error) || WITHIN(error, "%s: ", path);
}

/* Loads the run file for `qis resume`. A run that has finished is only printed, so its file is neither locked
 * nor required to be writable. Any other run is loaded again once its file is locked. */
static bool start_from_file(Record *record, Storage *storage, const char *path, const Record *given,
                            Error *error)
{
    TRY(run_file_load(record, path, error) && resume(record, path, given, error));
    if (status_is_final(run_status(record)))
        return true;
    record_free(record);
    return storage_open(storage, path, error) && run_file_load(record, path, error) &&
           resume(record, path, given, error);
}

/* Opens the run file of -o as `storage`, if that option is given. Refuses an existing file unless --force or
 * --resume is given. */
static bool open_output(Storage *storage, const Options *options, Error *error)
{
    const char *path = options->values[OPTION_OUTPUT];
    const bool forces = option_is_on(options, OPTION_FORCE), resumes = option_is_on(options, OPTION_RESUME);
    if (forces && resumes)
        return REFUSE(error, "--force starts anew and --resume continues; give one of them");
    if (!path)
        return !(resumes || options->values[OPTION_CHECKPOINT_EVERY]) ||
               REFUSE(error, "--resume and --checkpoint-every need a run file: give -o RUN.h5");
    TRY(storage_open(storage, path, error));
    if (storage_exists(storage) && !forces && !resumes)
        return REFUSE(error, "%s exists. Continue it with --resume, or overwrite it with --force", path);
    return true;
}

/* The output is opened before the inputs are read, so that a file that exists is refused at once. */
bool start_run(const Command *command, const Options *options, Record *record, Storage *storage, Notes *notes,
               Error *error)
{
    AT_SCOPE_END(record_free) Record given = {0};
    TRY(settings_store(&given, options, error));
    if (!command->read)
        return start_from_file(record, storage, options->operand, &given, error);
    TRY(open_output(storage, options, error));
    if (option_is_on(options, OPTION_RESUME) && storage_exists(storage)) {
        TRY(run_file_load(record, storage->name, error));
        Options as_started = *options;
        as_started.resumes_unordered_shots =
            record_number(record, "format_version", 0) < 3 && !record_find(record, "check/knows_order");
        return command->read(&as_started, &given, notes, error) &&
               resume(record, storage->name, &given, error);
    }
    TRY(command->read(options, &given, notes, error));
    *record = given;
    given = (Record){0};
    return draw_seed(record, error);
}

RunControl start_control(const Options *options, double now)
{
    const char *device = options->values[OPTION_DEVICE];
    return (RunControl){
        .deadline = options->values[OPTION_WALL_TIME] ? now + option_number(options, OPTION_WALL_TIME, 0) : 0,
        .checkpoint_every = option_number(options, OPTION_CHECKPOINT_EVERY, device ? 0 : -1),
        .device = {device, option_number(options, OPTION_DEVICE_TIMEOUT, 0), device_reply_read}};
}

Status run_status(const Record *record)
{
    size_t status;
    Error error;
    return name_find(record_text(record, "status", ""), status_name, "status", &status, &error)
               ? (Status)status
               : STATUS_RUNNING;
}
