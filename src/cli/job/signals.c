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

/* Seconds to wait for an orderly stop. mpirun kills its ranks one second after a TERM. */
static const double GRACE_AFTER_TERM = 0.4, GRACE = 2.5, GLANCE = 0.05;

/* Seconds after that, for rank 0 to write the file; and between looks for the stop file. */
static const double SAVING_AFTER_TERM = 0.35, SAVING = 2, FILE_GLANCE = 0.5;

enum { BY_FILE = -1 };

static atomic_int caught;
static _Atomic double caught_at;

static struct {
    pthread_t thread;
    pthread_mutex_t record_lock; /* free only during an evaluation */
    atomic_bool is_watching;
    Watch of;
    char stop_path[PATH_MAX]; /* the thread may outlive the storage */
} watchdog = {.record_lock = PTHREAD_MUTEX_INITIALIZER};

static bool is_urgent(int number)
{
    return number == SIGTERM || number == SIGINT;
}

static void note_signal(int number)
{
    /* A later TERM is more urgent than the signal that came first. */
    if (!caught || (is_urgent(number) && !is_urgent(caught))) {
        caught_at = host_seconds();
        caught = number;
    }
}

void signals_catch(void)
{
    static const int numbers[] = {SIGUSR1, SIGUSR2, SIGTERM, SIGINT};
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaction(numbers[i], &action, NULL);
    /* A log whose reader has gone is then a failed write like any other. */
    signal(SIGPIPE, SIG_IGN);
}

bool signals_pending(void)
{
    return caught != 0;
}

bool signals_came_by_file(void)
{
    return caught == BY_FILE;
}

static void give_up_if_stuck(double due, double saving)
{
    if (pthread_mutex_trylock(&watchdog.record_lock) != 0)
        return;
    const int code = watchdog.of.give_up(watchdog.of.run);
    host_sleep(watchdog.of.has_peers ? fmax(due + saving - host_seconds(), 0) : 0);
    _exit(code);
}

static void *watch(void *unused)
{
    for (double looked_at = 0; watchdog.is_watching; host_sleep(GLANCE)) {
        if (*watchdog.stop_path && host_seconds() >= looked_at + FILE_GLANCE) {
            looked_at = host_seconds();
            if (access(watchdog.stop_path, F_OK) == 0) {
                unlink(watchdog.stop_path);
                note_signal(BY_FILE);
            }
        }
        const int number = caught;
        const double due =
            fmin(watchdog.of.deadline + GRACE,
                 number ? caught_at + (is_urgent(number) ? GRACE_AFTER_TERM : GRACE) : INFINITY);
        if (host_seconds() >= due)
            give_up_if_stuck(due, is_urgent(number) ? SAVING_AFTER_TERM : SAVING);
    }
    return unused;
}

bool watchdog_start(Watch of, Error *error)
{
    watchdog.of = of;
    snprintf(watchdog.stop_path, sizeof watchdog.stop_path, "%s", of.stop_path ? of.stop_path : "");
    watchdog.is_watching = true;
    pthread_mutex_lock(&watchdog.record_lock);
    const int code = pthread_create(&watchdog.thread, NULL, watch, NULL);
    watchdog.is_watching = code == 0;
    return code == 0 || FAIL(error, "a thread could not be started: %s", strerror(code));
}

/* The lock stays taken, so the thread can do nothing more and need not be waited for. */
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
