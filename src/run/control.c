#include "run/control.h"

#include <stdio.h>

LongText control_describe(const RunProgress *report)
{
    LongText line;
    char state[80] = "", part[40] = "";
    if (report->evaluations > 0)
        snprintf(state, sizeof state, ", iteration %lld, residual %.2e", (long long)report->iteration,
                 report->residual);
    else if (text_equal(report->activity, "fitting"))
        snprintf(state, sizeof state, ", iteration 0, residual not yet known");
    if (report->fraction > 0)
        snprintf(part, sizeof part, ", evaluation at %.0f%%", 100 * report->fraction);
    snprintf(line.text, sizeof line.text, "%s%s, %s%s", *report->activity ? report->activity : "working",
             state, format_seconds(report->seconds).text, part);
    return line;
}
