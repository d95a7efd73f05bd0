#include "cli/job/signals.h"

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

#include "base/host.h"

/* Seconds to wait for an orderly stop. mpirun kills its ranks one second after a TERM. */
static const double GRACE_AFTER_TERM = 0.4, GRACE = 2.5, GLANCE = 0.05;

static atomic_int caught;

static struct {
    pthread_t thread;
    pthread_mutex_t record_lock; /* free only during an evaluation */
    atomic_bool is_watching;
    Run *run;
    void (*give_up)(Run *run);
} watchdog = {.record_lock = PTHREAD_MUTEX_INITIALIZER};

static void note_signal(int number)
{
    caught = number;
}

void signals_catch(void)
{
    static const int numbers[] = {SIGUSR1, SIGUSR2, SIGTERM, SIGINT};
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaction(numbers[i], &action, NULL);
    /* A file-size limit, or a log whose reader has gone, is then a failed write like any other. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}

bool signals_pending(void)
{
    return caught != 0;
}

static void *watch(void *unused)
{
    const double deadline = watchdog.run->control.deadline;
    double due = deadline > 0 ? deadline + GRACE : INFINITY;
    for (; watchdog.is_watching; host_sleep(GLANCE)) {
        if (caught)
            due = fmin(due,
                       host_seconds() + (caught == SIGTERM || caught == SIGINT ? GRACE_AFTER_TERM : GRACE));
        if (host_seconds() >= due && pthread_mutex_trylock(&watchdog.record_lock) == 0)
            watchdog.give_up(watchdog.run);
    }
    return unused;
}

bool watchdog_start(Run *run, void (*give_up)(Run *run), Error *error)
{
    watchdog.run = run;
    watchdog.give_up = give_up;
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
