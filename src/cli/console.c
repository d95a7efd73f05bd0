#include "cli/console.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "base/host.h"

static struct {
    /* When the first progress report came, and the earliest time to print the next line, by host_seconds. */
    double first_call, next_due;
    bool is_on_screen; /* a progress line stands on the terminal, and must be erased before other output */
} progress;

void console_end_progress(void)
{
    if (progress.is_on_screen)
        fputs("\r\033[K", stderr);
    progress.is_on_screen = false;
}

/* A message may quote bytes of an input file, so control characters are replaced before they reach the
 * terminal. */
void console_message(const char *kind, const char *message)
{
    char line[1200];
    snprintf(line, sizeof line, "qis: %s%s%s", kind, *kind ? ": " : "", message);
    const bool is_utf8 = text_is_utf8(line);
    for (unsigned char *at = (unsigned char *)line; *at; at++)
        *at = *at < ' ' ? ' ' : *at > '~' && !is_utf8 ? '?' : *at;
    console_end_progress();
    fprintf(stderr, "%s\n", line);
}

void console_warn(Notes *notes)
{
    for (size_t i = 0; i < notes->count; i++)
        console_message("warning", notes->lines[i]);
    notes_free(notes);
}

int console_fail(const Error *error)
{
    console_message("error", error->message);
    return error->kind == ERROR_INPUT ? EXIT_USAGE : EXIT_FAILED;
}

void console_progress(const RunProgress *report)
{
    const double now = host_seconds();
    if (progress.first_call == 0) {
        progress.first_call = now;
        progress.next_due = now + (isatty(STDERR_FILENO) ? 0.3 : 2);
    }
    if (now < progress.next_due)
        return;
    progress.is_on_screen = isatty(STDERR_FILENO);
    progress.next_due = now + (progress.is_on_screen ? 0.1 : fmin(3 + (now - progress.first_call) / 10, 300));
    fprintf(stderr, progress.is_on_screen ? "\rqis: %s\033[K" : "qis: %s\n", control_describe(report).text);
}
