#include "engine/classical/centring.h"

#include "base/vector.h"

void centring_apply(const Design *design, const double *means, bool is_transposed, double *vectors,
                    size_t vector_count)
{
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++) {
        if (!use->feature || use->term == design->terms || design->field_uses[use->site] < 0)
            continue;
        const SlotUse *field = &design->uses[design->field_uses[use->site]];
        double *coupling_row = vectors + use->term * vector_count,
               *field_row = vectors + field->term * vector_count;
        vector_add(is_transposed ? coupling_row : field_row, -use->weight * means[use->slot] / field->weight,
                   is_transposed ? field_row : coupling_row, vector_count);
    }
}
