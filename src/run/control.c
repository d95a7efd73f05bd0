#include "run/control.h"

#include <stdio.h>

LongText control_describe(const RunProgress *report)
{
    LongText line;
    char iteration_text[80] = "", fraction_text[40] = "";
    if (report->evaluations > 0)
        snprintf(iteration_text, sizeof iteration_text, ", iteration %lld, residual %.2e",
                 (long long)report->iteration, report->residual);
    else if (text_equal(report->activity, "fitting"))
        snprintf(iteration_text, sizeof iteration_text, ", iteration 0, residual not yet known");
    if (report->fraction > 0)
        snprintf(fraction_text, sizeof fraction_text, ", evaluation at %.0f%%", 100 * report->fraction);
    snprintf(line.text, sizeof line.text, "%s%s, %s%s", *report->activity ? report->activity : "working",
             iteration_text, format_seconds(report->seconds).text, fraction_text);
    return line;
}
