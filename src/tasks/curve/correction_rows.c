#include "tasks/curve/correction_rows.h"

#include <ctype.h>

#include "base/vector.h"
#include "io/text/number.h"
#include "model/curves/corrections.h"

/* Sets item->scale from the unit that may follow a parameter's name, as in "chi0 [m3/mol]". Without one, an
 * energy is in the model's unit, and anything else in the usual unit of its kind. */
static bool read_unit(struct CorrectionRow *item, const char *text, const CurveContext *context, Error *error)
{
    const UnitKind kind = item->is_energy ? UNIT_ENERGY : correction_table[item->kind].unit;
    const ShortText unit = heading_bare_unit(text);
    item->has_unit = *text;
    if (*text == '@' || (*text == '(' && strpbrk(text, ")") && number_is_index(unit.text)))
        return REFUSE(error, "it belongs to the whole sample, not to some sites");
    if (item->has_unit && !context->has_units)
        return REFUSE(error, "it has a unit, but the model has no line '# units:'");
    if (item->has_unit && kind == UNIT_NONE)
        return item->kind == ROW_THETA
                   ? text_among(unit.text, "K") || REFUSE(error, "a Weiss temperature is in K")
                   : REFUSE(error, "it takes no unit%s",
                            item->kind == ROW_IMPURITY ? ": write 2% as 0.02" : "");
    if (!context->has_units || kind == UNIT_NONE)
        return true;
    TRY(unit_read(item->has_unit        ? unit.text
                  : kind == UNIT_ENERGY ? context->units
                                        : unit_usual(kind),
                  kind, &item->scale, error));
    /* zJ = lambda N_A muB^2 */
    item->scale /= item->is_energy ? CURIE_CONSTANT : kind == UNIT_ENERGY ? context->kelvins : 1;
    return true;
}

bool correction_rows_add(CorrectionRows *self, RowName parameter, const Table *table, size_t row,
                         const CurveContext *context, Pool *pool, Error *error)
{
    const Correction *correction = &correction_table[parameter.kind];
    struct CorrectionRow item = {row, parameter.kind, .is_energy = parameter.is_energy, .scale = 1};
    if (parameter.kind >= (RowKind)FIRST_ROW_OF_CURVE && *parameter.rest == '(' &&
        !isalpha((unsigned char)parameter.rest[1])) {
        TRY(parameter_read_indices(&parameter.rest, "a curve", &item.curves, pool, error));
        if (!item.curves.count)
            return REFUSE(error, "write its curves as in %s(0 2), counted from 0", correction->name);
    }
    for (const struct CorrectionRow *other = self->items; self->count && other < self->items + self->count;
         other++)
        if (other->kind == item.kind && !other->curves.count && !item.curves.count)
            return REFUSE(error, "line %zu has given it already", table->lines[other->row]);
    if (table->numbers[row] < correction->lower || table->numbers[row] > correction->upper)
        return REFUSE(
            error, isfinite(correction->upper) ? "a fraction is from 0 to 1, not %g" : "a width cannot be %g",
            table->numbers[row]);
    TRY(read_unit(&item, parameter.rest, context, error) &&
        RESERVE(pool, self->items, self->count + 1, error));
    self->items[self->count++] = item;
    return true;
}

const struct CorrectionRow *correction_rows_find(const CorrectionRows *self, RowKind kind)
{
    for (size_t i = 0; i < self->count; i++)
        if (self->items[i].kind == kind)
            return &self->items[i];
    return NULL;
}

/* The rows that serve each curve. */
typedef struct {
    const Table *table;
    const CurveFile *curves;
    size_t count;
    const CurveContext *context;
    int64_t (*rows)[ROWS_OF_CURVE];
} RowsOfCurves;

static bool serve_listed_curves(const RowsOfCurves *self, const struct CorrectionRow *item, Error *error)
{
    for (const int64_t *curve = item->curves.items; curve < item->curves.items + item->curves.count;
         curve++) {
        const bool exists = (size_t)*curve < self->count,
                   suits =
                       exists &&
                       correction_acts_on(
                           item->kind,
                           quantity_table[self->curves[*curve].headings[ROLE_QUANTITY].quantity].function);
        if (!suits && !self->context->needs_values)
            continue;
        if (!exists)
            return REFUSE(error, "it names curve %lld, but there %s %zu, counted from 0", (long long)*curve,
                          self->count == 1 ? "is" : "are", self->count);
        if (!suits)
            return REFUSE(error, "curve %lld is %s, of %s, which has no %s. Curves count from 0",
                          (long long)*curve, self->curves[*curve].name,
                          heading_name(&self->curves[*curve].headings[ROLE_QUANTITY]),
                          correction_table[item->kind].name);
        int64_t *row = &self->rows[*curve][item->kind - FIRST_ROW_OF_CURVE];
        if (*row >= 0)
            return REFUSE(error, "line %zu has given it for curve %lld already", self->table->lines[*row],
                          (long long)*curve);
        *row = (int64_t)item->row;
    }
    return true;
}

static bool serve_curves(const RowsOfCurves *self, const CorrectionRows *corrections, Error *error)
{
    const struct CorrectionRow *end = corrections->items + corrections->count;
    for (size_t i = 0; i < self->count * ROWS_OF_CURVE; i++)
        self->rows[i / ROWS_OF_CURVE][i % ROWS_OF_CURVE] = -1;
    for (const struct CorrectionRow *item = corrections->items; item < end; item++)
        TRY(!item->curves.count || serve_listed_curves(self, item, error) ||
            WITHIN(error, "%s:%zu: the row '%.60s' cannot be used: ", self->table->name,
                   self->table->lines[item->row], self->table->labels[item->row]));
    for (const struct CorrectionRow *item = corrections->items; item < end; item++)
        for (size_t curve = 0;
             item->kind >= (RowKind)FIRST_ROW_OF_CURVE && !item->curves.count && curve < self->count;
             curve++) {
            int64_t *row = &self->rows[curve][item->kind - FIRST_ROW_OF_CURVE];
            *row = *row < 0 ? (int64_t)item->row : *row;
        }
    return true;
}

/* Stores the spin of the line "# impurity:". Without a row 'impurity', that line may be any remark. */
static bool store_impurity_spin(const CorrectionRows *self, const Table *table, Notes *notes, Record *record,
                                Error *error)
{
    SCOPED_POOL(scratch);
    const Statement *stated = &table->statements[STATED_IMPURITY];
    SpinList spins;
    if (!stated->text)
        return true;
    if (!correction_rows_find(self, ROW_IMPURITY)) {
        notes_add(notes,
                  "%s:%zu: this comment is not used, since the model has no row 'impurity' with its fraction",
                  table->name, stated->line);
        return true;
    }
    TRY(statement_check(stated, table->name, error) &&
        ((spins_read(&spins, stated->text, &scratch, error) &&
          (spins.count == 1 || REFUSE(error, "an impurity has one spin"))) ||
         WITHIN(error, "%s:%zu: this line gives the spin of the impurity, but ", table->name, stated->line)));
    const char *text = spins_format(spins, &scratch);
    TRY(pool_check(&scratch, error));
    record_put_real(record, "problem/impurity_spin", (double)(spins.levels[0] - 1) / 2);
    record_put_text(record, "impurity", text);
    return true;
}

/* A model with no corrections but theta and chi0 has only the entry problem/chi0_scale, as in format
 * version 2. */
bool correction_rows_store(const CorrectionRows *self, const Table *table, const CurveFile *curves,
                           size_t curve_count, const CurveContext *context, Record *record, Error *error)
{
    const struct CorrectionRow *chi0 = correction_rows_find(self, ROW_CHI0);
    bool has_others = false;
    for (size_t i = 0; i < self->count; i++)
        has_others |= self->items[i].kind > ROW_CHI0;
    record_put_real(record, "problem/chi0_scale", chi0 ? chi0->scale : 1);
    TRY(store_impurity_spin(self, table, context->tables->notes, record, error));
    if (!has_others)
        return true;
    double *scales = record_put(record, "problem/row_scales", ENTRY_REAL, VECTOR(table->count), NULL);
    const RowsOfCurves rows = {
        table, curves, curve_count, context,
        record_put(record, "problem/curves/rows", ENTRY_INTEGER, TABLE(curve_count, ROWS_OF_CURVE), NULL)};
    TRY(record_check(record, error));
    vector_fill(scales, 1, table->count);
    for (size_t i = 0; i < self->count; i++)
        scales[self->items[i].row] = self->items[i].scale;
    return serve_curves(&rows, self, error);
}

/* The curves that one correction acts on. */
typedef struct {
    bool serves_spectrum, serves_other; /* the kinds of curves that it serves */
    bool has_other_unit;                /* one of these curves is not in the standard unit */
    double least_per, most_per;         /* their sites per mole */
    const char *left_alone; /* a quantity that it might be expected to change and does not, or NULL */
} CorrectedCurves;

static CorrectedCurves find_corrected_curves(const struct CorrectionRow *item, const Curves *curves)
{
    CorrectedCurves corrected = {.least_per = INFINITY};
    for (size_t point = 0; point < curves->count; point++) {
        const size_t curve = (size_t)curves->curve[point];
        const QuantityType *type = &quantity_table[curves->quantities[curve]];
        /* Without a field there is no moment, and so no molecular field. */
        if (correction_table[item->kind].leaves_alone >> type->function & 1 &&
            (item->kind != ROW_MOLECULAR_FIELD || curves->zeeman[point] != 0))
            corrected.left_alone = type->name;
        if (curves->correction_rows[curve][item->kind] != (int64_t)item->row)
            continue;
        *(type->function == THERMAL_SCATTERING ? &corrected.serves_spectrum : &corrected.serves_other) = true;
        corrected.has_other_unit |= type->unit != UNIT_MU_EFF && curves->scales[curve] != 1;
        corrected.least_per = fmin(corrected.least_per, curves->per[curve]);
        corrected.most_per = fmax(corrected.most_per, curves->per[curve]);
    }
    return corrected;
}

static const char *acts_on_text(RowKind kind)
{
    return kind == ROW_MOLECULAR_FIELD                       ? "the susceptibility and the magnetization"
           : correction_acts_on(kind, THERMAL_HEAT_CAPACITY) ? "the heat capacity"
                                                             : "chi, chiT and mu_eff";
}

static void warn_of_row(const struct CorrectionRow *item, const Table *table, const Problem *problem,
                        Notes *notes)
{
    const CorrectedCurves corrected = find_corrected_curves(item, &problem->curves);
    const size_t row = item->row, line = table->lines[row];
    const char *label = table->labels[row];
    const bool is_free = problem->lower[row] < problem->upper[row],
               serves = corrected.serves_spectrum || corrected.serves_other;
    if (!is_free && table->numbers[row] == (item->kind == ROW_SCALE))
        return;
    if (corrected.left_alone)
        notes_add(notes, "%s:%zu: %s acts on %s, and not on the %s", table->name, line, label,
                  acts_on_text(item->kind), corrected.left_alone);
    else if (!serves && !problem_is_forward(problem) && item->kind > ROW_CHI0)
        notes_add(notes, "%s:%zu: '%.60s' acts on none of the curves", table->name, line, label);
    if (item->kind == ROW_CHI0 && corrected.has_other_unit && !item->has_unit)
        notes_add(
            notes,
            "%s:%zu: chi0 is in cm3/mol, whatever the curve's unit. Give it another as in 'chi0 [m3/mol]'",
            table->name, line);
    if (correction_table[item->kind].is_per_mole && corrected.least_per < corrected.most_per)
        notes_add(notes,
                  "%s:%zu: '%.60s' is for a mole, but one curve's mole has %g sites and another's %g. Give "
                  "the curves for the same mole",
                  table->name, line, label, corrected.least_per, corrected.most_per);
    if (item->kind == ROW_SCALE && corrected.serves_spectrum && corrected.serves_other)
        notes_add(notes,
                  "%s:%zu: '%.60s' multiplies both a spectrum and a curve in absolute units. For the spectra "
                  "alone, name them, as in scale(0 1)",
                  table->name, line, label);
    if (problem_is_forward(problem) && item->kind == ROW_SCALE && corrected.serves_other)
        notes_add(notes, "%s:%zu: the model's chi, M, C or S is multiplied by '%.60s', which is %.6g",
                  table->name, line, label, table->numbers[row]);
    if (problem_is_forward(problem) && item->curves.count && !serves &&
        correction_acts_on(item->kind, curves_function(&problem->curves, 0)))
        notes_add(notes, "%s: a simulated curve counts as curve 0, so the rows of other curves are not used",
                  table->name);
}

void correction_rows_warn(const CorrectionRows *self, const Table *table, const Problem *problem,
                          Notes *notes)
{
    const Curves *curves = &problem->curves;
    for (size_t i = 0; i < self->count; i++)
        warn_of_row(&self->items[i], table, problem, notes);
    for (size_t curve = 0; !problem_is_forward(problem) && curve < curves->curve_count; curve++)
        if (curves->quantities[curve] == QUANTITY_INTENSITY && curves->correction_rows[curve][ROW_SCALE] < 0)
            notes_add(notes,
                      "%s: a spectrum has no row 'scale', so its intensity is taken to be in muB^2 for each "
                      "unit of its energy",
                      table->name);
}
