#include "cli/job/signals.h"

#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/host.h"

/* How long the watchdog thread waits for an orderly stop after TERM or INT. mpirun kills its ranks one second
 * after a TERM. */
static const double GRACE_SECONDS_AFTER_TERM = 0.4;
/* How long the watchdog waits for an orderly stop after any other signal, the stop file or the deadline. */
static const double GRACE_SECONDS = 2.5;
/* The interval at which the watchdog checks for a signal and the deadline. */
static const double POLL_SECONDS = 0.05;

/* After TERM or INT and the grace period, the ranks wait this long for rank 0 to write the run file. */
static const double SAVE_SECONDS_AFTER_TERM = 0.35;
/* After any other cause and the grace period, the ranks wait this long for rank 0 to write the run file. */
static const double SAVE_SECONDS = 2;
/* The interval at which the watchdog looks for the stop file, by which the user asks for a stop. */
static const double STOP_FILE_POLL_SECONDS = 0.5;

/* Stands for the stop file where a signal's number is expected. */
enum { STOP_FILE_SIGNAL = -1 };

static atomic_int caught_signal; /* the signal that has asked the run to stop, or 0 */
static _Atomic double caught_at; /* when that signal came, by host_seconds */

static struct {
    pthread_t thread;
    /* guards the run's record; the main thread releases it only during an evaluation */
    pthread_mutex_t record_lock;
    atomic_bool is_watching;
    WatchdogSetup setup;
    char stop_path[PATH_MAX]; /* a copy, because the thread may outlive the Storage */
} watchdog = {.record_lock = PTHREAD_MUTEX_INITIALIZER};

/* Whether the signal is TERM or INT, after which a launcher may soon kill the process. */
static bool is_urgent(int number)
{
    return number == SIGTERM || number == SIGINT;
}

static void handle_signal(int number)
{
    /* The first signal counts, except that TERM and INT override a less urgent one. */
    if (!caught_signal || (is_urgent(number) && !is_urgent(caught_signal))) {
        caught_at = host_seconds();
        caught_signal = number;
    }
}

void signals_catch(void)
{
    static const int numbers[] = {SIGUSR1, SIGUSR2, SIGTERM, SIGINT};
    const struct sigaction action = {.sa_handler = handle_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaction(numbers[i], &action, NULL);
    /* With SIGPIPE ignored, writing to a pipe whose reader has gone is an ordinary failed write. */
    signal(SIGPIPE, SIG_IGN);
}

bool signals_pending(void)
{
    return caught_signal != 0;
}

bool signals_stop_file_seen(void)
{
    return caught_signal == STOP_FILE_SIGNAL;
}

/* If the main thread is inside an evaluation, saves the run and ends the process. `due` is the time at which
 * the grace period ended. With several ranks, all exit `saving` seconds after it, which leaves rank 0 time to
 * write the run file. */
static void stop_if_stuck(double due, double saving)
{
    if (pthread_mutex_trylock(&watchdog.record_lock) != 0)
        return;
    const int code = watchdog.setup.save_and_stop(watchdog.setup.run);
    host_sleep(watchdog.setup.run->comm->size > 1 ? fmax(due + saving - host_seconds(), 0) : 0);
    _exit(code);
}

static void *watchdog_loop(void *unused)
{
    for (double looked_at = 0; watchdog.is_watching; host_sleep(POLL_SECONDS)) {
        if (*watchdog.stop_path && host_seconds() >= looked_at + STOP_FILE_POLL_SECONDS) {
            looked_at = host_seconds();
            if (access(watchdog.stop_path, F_OK) == 0) {
                unlink(watchdog.stop_path);
                handle_signal(STOP_FILE_SIGNAL);
            }
        }
        const int number = caught_signal;
        const double due = fmin(
            watchdog.setup.deadline + GRACE_SECONDS,
            number ? caught_at + (is_urgent(number) ? GRACE_SECONDS_AFTER_TERM : GRACE_SECONDS) : INFINITY);
        if (host_seconds() >= due)
            stop_if_stuck(due, is_urgent(number) ? SAVE_SECONDS_AFTER_TERM : SAVE_SECONDS);
    }
    return unused;
}

bool watchdog_start(WatchdogSetup setup, Error *error)
{
    watchdog.setup = setup;
    snprintf(watchdog.stop_path, sizeof watchdog.stop_path, "%s", setup.stop_path ? setup.stop_path : "");
    watchdog.is_watching = true;
    pthread_mutex_lock(&watchdog.record_lock);
    const int code = pthread_create(&watchdog.thread, NULL, watchdog_loop, NULL);
    watchdog.is_watching = code == 0;
    return code == 0 || FAIL(error, "a thread could not be started: %s", strerror(code));
}

/* The main thread keeps record_lock, so the watchdog can do nothing more and need not be joined. */
void watchdog_stop(void)
{
    if (watchdog.is_watching)
        pthread_detach(watchdog.thread);
    watchdog.is_watching = false;
}

void watchdog_evaluating(void *context, bool begins)
{
    (void)context;
    (begins ? pthread_mutex_unlock : pthread_mutex_lock)(&watchdog.record_lock);
}
