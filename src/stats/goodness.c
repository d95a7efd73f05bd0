#include "stats/goodness.h"

void goodness_clear(Record *record)
{
    record_put_text(record, "goodness", "unchecked");
    record_remove(record, "p_value");
}

bool goodness_store(Record *record, double p_value)
{
    record_put_text(record, "goodness", p_value < POOR_P_VALUE ? "poor" : "good");
    record_put_real(record, "p_value", p_value < 1 ? p_value : 1);
    return p_value < POOR_P_VALUE;
}
