#include "io/tables/site_spins.h"

/* `origin` is the option or the file that gives the spins. */
static bool adopt_spins(TableContext *context, SpinList spins, const char *origin, Error *error)
{
    if (!context->spins_origin && (!context->sites.count || !spins_are_large(spins))) {
        context->spins = spins;
        context->spins_origin = pool_format(&context->pool, "%s", origin);
    } else if (!spins_equal(spins, context->spins)) {
        return REFUSE(error, "%s has the spins %.60s, but %s has %.60s", origin,
                      spins_format(spins, &context->pool),
                      context->spins_origin ? context->spins_origin
                                            : "an earlier table, with no line '# spins:' and no --spins,",
                      spins_format(context->spins, &context->pool));
    }
    return pool_check(&context->pool, error);
}

/* Of two lists of spins that agree, the longer is kept, since a model has at least that many sites. */
static bool adopt_ions(TableContext *context, IonList ions, const char *origin, Error *error)
{
    if (context->ions.text && !ions_equal(&ions, &context->ions))
        return REFUSE(error, "%s has the ions %.60s, but %s has %.60s", origin, ions.text,
                      context->spins_origin, context->ions.text);
    if (context->spins_origin && !spins_equal(ions.spins, context->spins))
        return REFUSE(error, "%s has the ions %.60s, whose spins are %.60s, but %s has the spins %.60s",
                      origin, ions.text, spins_format(ions.spins, &context->pool), context->spins_origin,
                      spins_format(context->spins, &context->pool));
    context->ions = context->ions.text ? context->ions : ions;
    TRY(adopt_spins(context, ions.spins, origin, error));
    context->spins = ions.spins.count > context->spins.count ? ions.spins : context->spins;
    return true;
}

bool site_spins_take_options(TableContext *context, const char *spins, const char *ions, Error *error)
{
    SpinList given_spins;
    IonList given_ions;
    return (!spins ||
            ((spins_read(&given_spins, spins, &context->pool, error) || WITHIN(error, "--spins: ")) &&
             adopt_spins(context, given_spins, "--spins", error))) &&
           (!ions || ((ions_read(&given_ions, ions, &context->pool, error) || WITHIN(error, "--ions: ")) &&
                      adopt_ions(context, given_ions, "--ions", error)));
}

/* Many files have a line "# ions:" as a mere remark. So spins that are given outright go first, and a line is
 * refused only if it is a list of ions that nothing else replaces. */
static bool take_ions_comment(TableContext *context, const RawTable *raw, const Statement *line, Error *error)
{
    IonList ions;
    Error reason;
    const bool has_spins = context->spins_origin && !context->ions.text,
               is_read = ions_read(&ions, line->text, &context->pool, &reason);
    TRY(pool_check(&context->pool, error));
    if (is_read && (!has_spins || spins_equal(ions.spins, context->spins)))
        return adopt_ions(context, ions, raw->name, error);
    const IonsText kind = is_read ? IONS_LISTED : ions_classify(line->text);
    if (kind == IONS_LISTED && !has_spins) {
        *error = reason;
        return AT_LINE(error, raw->name, line->line);
    }
    if (kind != IONS_UNRELATED && context->spins_origin)
        source_warn_at(raw->source, line->line,
                       "this comment is not used: the spins are %.60s, as %s gives them",
                       spins_format(context->spins, &context->pool), context->spins_origin);
    else if (kind != IONS_UNRELATED)
        source_warn_at(
            raw->source, line->line,
            "this comment is not read, so every spin is 1/2. List each ion, as in '# ions: Cu2+,Gd3+,Gd3+'");
    return pool_check(&context->pool, error);
}

bool site_spins_take_comments(TableContext *context, const RawTable *raw, Error *error)
{
    SpinList stated_spins;
    const Statement *spins = &raw->source->statements.of[STATED_SPINS],
                    *ions = &raw->source->statements.of[STATED_IONS];
    if (raw->line_like_spins && !spins->text && !ions->text && !context->spins_origin)
        source_warn_at(
            raw->source, raw->line_like_spins,
            "this comment is not read, so every spin is 1/2. Spins are given as in '# spins: 1,1/2', and "
            "ions as in '# ions: Dy3+'");
    TRY(statement_check(spins, raw->name, error) && statement_check(ions, raw->name, error));
    TRY(!spins->text || ((spins_read(&stated_spins, spins->text, &context->pool, error) ||
                          WITHIN(error, "%s: in its line '# spins:', ", raw->name)) &&
                         adopt_spins(context, stated_spins, raw->name, error)));
    return !ions->text || take_ions_comment(context, raw, ions, error);
}
