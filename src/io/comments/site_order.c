#include "io/comments/site_order.h"

static Side side_named(const char *word)
{
    return *word == 'l' ? SIDE_LEFT : SIDE_RIGHT;
}

Side site_order_at(const SiteOrder *order, size_t line)
{
    if (order->given != SIDE_UNKNOWN)
        return order->given;
    const StatedValue *value = statement_at(&order->source->statements.of[STATED_SITE0], line);
    return value ? side_named(value->text) : SIDE_UNKNOWN;
}

void site_order_use(SiteOrder *order, size_t line, Side side)
{
    if (order->first_line)
        return;
    order->first_line = line;
    order->first_side = side;
}

void site_order_end_row(SiteOrder *order, const TermReader *terms, size_t line)
{
    if (terms->label_length > 1)
        site_order_use(order, line, terms->site0);
}

bool site_order_check(const SiteOrder *order, bool may_change, Error *error)
{
    const Statement *stated = &order->source->statements.of[STATED_SITE0];
    const char *file = order->source->name;
    if (!order->first_line)
        return true;
    if (stated->invalid_line && (stated->text || stated->invalid_line > order->first_line))
        return REFUSE(error, "%s:%zu: site0 must be left or right", file, stated->invalid_line);
    if (stated->invalid_line)
        source_warn_at(order->source, stated->invalid_line,
                       "this comment is not used, since site0 must be left or right");
    if (!stated->text)
        return true;
    TRY((may_change || statement_check(stated, file, error)) &&
        statements_check_blocks(&order->source->statements, STATED_SITE0, file, error));
    if (stated->contrary_line && order->given != SIDE_UNKNOWN)
        return REFUSE(error,
                      "%s:%zu: site0 changes its side here, so --site0 cannot hold for all rows. Leave the "
                      "option out",
                      file, stated->contrary_line);
    if (order->first_side == SIDE_UNKNOWN || order->first_side == side_named(stated->text))
        return true;
    if (stated->line > order->first_line)
        return REFUSE(error,
                      "%s:%zu: this comment puts site 0 on the %s, but the rows above it are read from the "
                      "other side. Put a line '# site0:' above the first row too, and give no --site0",
                      file, stated->line, stated->text);
    notes_add(order->source->notes, "%s says that site 0 is on the %s, but --site0 is followed", file,
              stated->text);
    return true;
}
