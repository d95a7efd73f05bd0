#include "engine/device/shell_command.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/host.h"
#include "comm/launcher.h"

/* The command's output is read CHUNK_BYTES at a time. A command that prints more than MOST_OUTPUT_BYTES
 * fails. */
enum { CHUNK_BYTES = 1 << 16, MOST_OUTPUT_BYTES = 1 << 27 };

static char **environment_without_mpi(Pool *pool)
{
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **variables = ALLOC(pool, char *, count + 1);
    for (size_t i = 0; variables && i < count; i++)
        if (!launcher_owns_variable(environ[i]))
            variables[kept++] = environ[i];
    return variables;
}

/* Starts the command in a process group of its own, with the default handling of signals. Returns 0 or an
 * errno. */
static int spawn_shell(const char *command, int input, int output, char **variables, pid_t *process)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t all, none;
    sigfillset(&all);
    sigemptyset(&none);
    if (posix_spawn_file_actions_init(&actions) || posix_spawnattr_init(&attributes))
        return ENOMEM;
    char *arguments[] = {"sh", "-c", (char *)command, NULL};
    const bool is_ready =
        !posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO) &&
        !posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) &&
        !posix_spawnattr_setsigdefault(&attributes, &all) &&
        !posix_spawnattr_setsigmask(&attributes, &none) &&
        !posix_spawnattr_setflags(&attributes,
                                  POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
    const int code =
        is_ready ? posix_spawn(process, "/bin/sh", &actions, &attributes, arguments, variables) : ENOMEM;
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

static bool read_available_output(struct pollfd *pipe_end, Pool *pool, ShellOutput *output, Error *error)
{
    if (output->size > MOST_OUTPUT_BYTES)
        return FAIL(error, "it printed more than %d MiB", MOST_OUTPUT_BYTES >> 20);
    TRY(pool_reserve(pool, &output->bytes, output->size + CHUNK_BYTES, 1, error));
    const ssize_t length = read(pipe_end->fd, output->bytes + output->size, CHUNK_BYTES);
    output->size += length > 0 ? (size_t)length : 0;
    if (length == 0)
        pipe_end->fd = -1;
    return length >= 0 || errno == EINTR || FAIL(error, "its output could not be read: %s", strerror(errno));
}

/* Reads the output until the command exits. It does not wait for the pipe to close, because a background
 * process of the command may hold that open. */
static bool collect_output(const ShellCommand *shell, pid_t process, int from_child, Pool *pool,
                           ShellOutput *output, int *status, Error *error)
{
    struct pollfd pipe_end = {.fd = from_child, .events = POLLIN};
    bool has_ended = false;
    for (const double start = host_seconds();;) {
        has_ended = has_ended || waitpid(process, status, WNOHANG) == process;
        if (poll(&pipe_end, 1, has_ended ? 0 : pipe_end.fd < 0 ? 1 : 50) > 0)
            TRY(read_available_output(&pipe_end, pool, output, error));
        else if (has_ended)
            return true;
        if (host_seconds() - start > shell->timeout)
            return FAIL(error, "it timed out after %g s; see --device-timeout", shell->timeout);
        if (!has_ended && !monitor_proceeds(shell->monitor, 0))
            return INTERRUPTED(error);
    }
}

bool shell_command_run(const ShellCommand *shell, FILE *input, Pool *pool, ShellOutput *output, Error *error)
{
    char **variables = environment_without_mpi(pool);
    int ends[2], status = 0;
    pid_t process = 0;
    *output = (ShellOutput){0};
    TRY(pool_check(pool, error));
    if (lseek(fileno(input), 0, SEEK_SET) != 0 || pipe2(ends, O_CLOEXEC) != 0)
        return FAIL(error, "it could not be started: %s", strerror(errno));
    const int code = spawn_shell(shell->command, fileno(input), ends[1], variables, &process);
    close(ends[1]);
    const bool success = code ? FAIL(error, "it could not be started: %s", strerror(code))
                              : collect_output(shell, process, ends[0], pool, output, &status, error);
    close(ends[0]);
    if (!success && !code) {
        kill(-process, SIGKILL);
        waitpid(process, &status, 0);
    }
    TRY(success);
    if (WIFSIGNALED(status))
        return FAIL(error, "it was killed by signal %d", WTERMSIG(status));
    return WEXITSTATUS(status) == 0 || FAIL(error, "it exited with code %d", WEXITSTATUS(status));
}
