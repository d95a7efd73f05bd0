#include "engine/device/child.h"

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

enum { PIECE = 1 << 16, MOST_OUTPUT = 1 << 27 };

static char **environment_without_mpi(Pool *pool)
{
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **variables = TAKE(pool, char *, count + 1);
    for (size_t i = 0; variables && i < count; i++)
        if (!launcher_owns_variable(environ[i]))
            variables[kept++] = environ[i];
    return variables;
}

/* Returns an errno. The child gets a process group of its own, and signals as they are by default. */
static int spawn(const char *command, int input, int output, char **variables, pid_t *process)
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

static bool read_piece(struct pollfd *pipe_end, Pool *pool, ChildOutput *output, Error *error)
{
    if (output->size > MOST_OUTPUT)
        return FAIL(error, "it printed more than %d MiB", MOST_OUTPUT >> 20);
    TRY(pool_reserve(pool, &output->bytes, output->size + PIECE, 1, error));
    const ssize_t length = read(pipe_end->fd, output->bytes + output->size, PIECE);
    output->size += length > 0 ? (size_t)length : 0;
    if (length == 0)
        pipe_end->fd = -1;
    return length >= 0 || errno == EINTR || FAIL(error, "its output could not be read: %s", strerror(errno));
}

/* The command's end counts, not that of its output, which a process in the background may hold open. */
static bool collect(const Child *child, pid_t process, int from_child, Pool *pool, ChildOutput *output,
                    int *status, Error *error)
{
    struct pollfd pipe_end = {.fd = from_child, .events = POLLIN};
    bool has_ended = false;
    for (const double start = host_seconds();;) {
        has_ended = has_ended || waitpid(process, status, WNOHANG) == process;
        if (poll(&pipe_end, 1, has_ended ? 0 : pipe_end.fd < 0 ? 1 : 50) > 0)
            TRY(read_piece(&pipe_end, pool, output, error));
        else if (has_ended)
            return true;
        if (host_seconds() - start > child->timeout)
            return FAIL(error, "it timed out after %g s; see --device-timeout", child->timeout);
        if (!has_ended && !monitor_proceeds(child->monitor, 0))
            return INTERRUPTED(error);
    }
}

bool child_run(const Child *child, FILE *input, Pool *pool, ChildOutput *output, Error *error)
{
    char **variables = environment_without_mpi(pool);
    int ends[2], status = 0;
    pid_t process = 0;
    *output = (ChildOutput){0};
    TRY(pool_check(pool, error));
    if (lseek(fileno(input), 0, SEEK_SET) != 0 || pipe2(ends, O_CLOEXEC) != 0)
        return FAIL(error, "it could not be started: %s", strerror(errno));
    const int code = spawn(child->command, fileno(input), ends[1], variables, &process);
    close(ends[1]);
    const bool success = code ? FAIL(error, "it could not be started: %s", strerror(code))
                              : collect(child, process, ends[0], pool, output, &status, error);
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
