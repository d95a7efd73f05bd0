/* `qis measure` finds a small set of measurement bases, such as XXZY, in which every Pauli product of a
 * table's terms can be measured, and divides the shots evenly among them. */
#include "base/vector.h"
#include "model/records/cover.h"
#include "run/command.h"
#include "tasks/common/inputs.h"
#include "tasks/learn/shot_problem.h"

enum { DEFAULT_SHOTS_PER_BASIS = 1000 };

/* Writes each measurement basis of `cover` as `width` letters, with its part of all `shots`. A site that no
 * term names is measured in Z. */
static bool put_bases(Output *output, const Cover *cover, const TermList *terms, const TableContext *context,
                      int64_t width, int64_t shots, Error *error)
{
    SCOPED_POOL(scratch);
    const bool is_reversed = context->site0 == SIDE_RIGHT;
    const int64_t bases = (int64_t)cover->count;
    char *basis = ALLOC(&scratch, char, (size_t)width + 1);
    TRY(pool_check(&scratch, error));
    output_summary(output, "site0", is_reversed ? "right" : "left");
    output_summary_count(output, "bases", bases);
    output_summary_count(output, "shots", shots);
    output_summary_count(output, "fewest_shots",
                         (int64_t)cover_fewest_bases_per_product(cover, terms) * (shots / bases));
    output_titles(output, "basis,shots");
    for (int64_t b = 0; b < bases; b++) {
        for (int64_t column = 0; column < width; column++) {
            const int place = site_map_find(&context->sites, is_reversed ? width - 1 - column : column);
            basis[column] =
                (char)(place < 0 ? 'Z' : cover->letters[(size_t)b * cover->places + (size_t)place]);
        }
        output_text(output, basis);
        output_count(output, shots / bases + (b < shots % bases));
    }
    return true;
}

static bool plan_measurements(const Options *options, Outcome *outcome, Error *error)
{
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    const TableContext *context = &inputs.context;
    Cover cover;
    TRY(inputs_open(&inputs, options, &outcome->notes, error) &&
        table_read(&table, options->operand, TABLE_TERMS, &inputs.context, error) &&
        lattice_require_finite(&context->lattice, "qis measure", error) && shot_terms_check(&table, error));
    const int64_t width = (int64_t)fmax(fmax((double)context->given_sites, (double)context->sites.span),
                                        (double)lattice_span(&context->lattice));
    if (context->given_sites == SITES_USED)
        return REFUSE(error, "a basis has a letter for every site from 0 on, so --sites used does not apply");
    if (!context->sites.count || width > MOST_SITES)
        return REFUSE(error, "%s: a plan is for 1 to %d sites, counted from 0, and its terms name %lld",
                      table.name, MOST_SITES, (long long)context->sites.span);
    TRY(cover_find(&cover, &table.terms, site_map_places(&context->sites), &table.pool, error));
    const double shots = option_number(options, OPTION_SHOTS, DEFAULT_SHOTS_PER_BASIS * (double)cover.count);
    if (shots < (double)cover.count)
        return REFUSE(error, "--shots counts those of all bases together, and there are %zu bases",
                      cover.count);
    return put_bases(&outcome->output, &cover, &table.terms, context, width, (int64_t)shots, error);
}

const Command command_measure = {.name = "measure",
                                 .operand = "TERMS",
                                 .purpose = "Plans few measurement bases that cover a table's terms",
                                 .example = "qis measure terms.csv --shots 90000",
                                 .options = "shots" OPTIONS_OF_TERMS,
                                 .act = plan_measurements};
