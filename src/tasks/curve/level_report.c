#include "tasks/curve/level_report.h"

#include "base/vector.h"
#include "tasks/curve/curve_report.h"

bool level_report_has_labels(const Curves *curves)
{
    return curves->quantities[0] == QUANTITY_LEVELS && vector_largest(curves->zeeman, curves->count) == 0;
}

bool level_report_store_labels(Record *record, const Engine *engine, const LevelLabel *labels,
                               Notes *warnings, Error *error)
{
    const size_t count = engine->problem->curves.count;
    bool has_spin = false, has_g = false;
    for (size_t i = 0; i < count; i++) {
        has_spin |= !isnan(labels[i].spin);
        has_g |= !isnan(*labels[i].g);
    }
    double *spins =
               has_spin ? record_put(record, "result/levels/spin", ENTRY_REAL, VECTOR(count), NULL) : NULL,
           *g = has_g ? record_put(record, "result/levels/g", ENTRY_REAL, TABLE(count, AXES), NULL) : NULL,
           *axes = has_g ? record_put(record, "result/levels/main_axis", ENTRY_REAL, TABLE(count, AXES), NULL)
                         : NULL;
    TRY(record_check(record, error));
    for (size_t i = 0; spins && i < count; i++)
        spins[i] = labels[i].spin;
    for (size_t i = 0; g && axes && i < count; i++) {
        vector_copy(g + i * AXES, labels[i].g, AXES);
        /* The largest g has a direction only if it differs from the next. */
        if (labels[i].g[2] - labels[i].g[1] > 1e-6 * labels[i].g[2])
            vector_copy(axes + i * AXES, labels[i].main_axis, AXES);
        else
            vector_fill(axes + i * AXES, NAN, AXES);
    }
    if (!has_spin && engine->options.ignores_symmetry)
        notes_add(warnings,
                  "a total spin is found from the sectors of Sz, so there is none with --no-symmetry");
    else if (!has_spin && problem_states(engine->problem) > MOST_STATES_FOR_G)
        notes_add(warnings, "effective g values are found only for models of up to %d states",
                  MOST_STATES_FOR_G);
    return true;
}

bool level_report_write(Record *record, const Problem *problem, Output *output, Error *error)
{
    const Curves *curves = &problem->curves;
    const double *errors = record_optional(record, "result/curve_error", ENTRY_REAL, curves->count),
                 *spins = record_optional(record, "result/levels/spin", ENTRY_REAL, curves->count),
                 *g = record_optional(record, "result/levels/g", ENTRY_REAL, AXES * curves->count),
                 *axes =
                     g ? record_require(record, "result/levels/main_axis", ENTRY_REAL, AXES * curves->count)
                       : NULL;
    PointColumns points;
    TRY(curve_report_view(&points, record, problem, error));
    output_title(output, entry_text(points.field_titles, 0));
    output_title(output, "level");
    output_title(output, title_renamed(entry_text(points.titles, 0), "energy").text);
    output_titles(output, errors ? "error" : "");
    output_titles(output, spins ? "spin" : "");
    output_titles(output, g ? "g1,g2,g3,main_axis" : "");
    for (size_t i = 0; i < curves->count; i++) {
        output_number(output, points.fields[i]);
        output_count(output, curves->level_pairs[i].to);
        output_number(output, points.model[i]);
        if (errors)
            output_number(output, errors[i]);
        if (spins)
            put_number_if(output, !isnan(spins[i]), spins[i]);
        for (size_t axis = 0; g && axis < AXES; axis++)
            put_number_if(output, !isnan(g[i * AXES]), g[i * AXES + axis]);
        if (axes)
            output_text(output, isnan(axes[i * AXES]) ? "" : axis_format(axes + i * AXES).text);
    }
    return true;
}
