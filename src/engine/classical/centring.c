#include "engine/classical/centring.h"

#include "base/vector.h"

void centring_apply(const Design *design, const double *means, bool is_transposed, double *vectors,
                    size_t width)
{
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++) {
        if (!use->feature || use->term == design->terms || design->fields[use->site] < 0)
            continue;
        const SlotUse *field = &design->uses[design->fields[use->site]];
        double *own = vectors + use->term * width, *field_row = vectors + field->term * width;
        vector_add(is_transposed ? own : field_row, -use->weight * means[use->slot] / field->weight,
                   is_transposed ? field_row : own, width);
    }
}
