/* Sets the magnetic field and the temperature of each block of rows in a curve file from the comments and
 * titles above that block. The values are queued as they are found, and applied at the next row. */
#include "io/curves/curve_blocks.h"

#include <math.h>
#include <string.h>

#include "io/text/number.h"
#include "io/text/source.h"

enum { MOST_QUEUED = 10000 };

/* A magnetic field or a temperature that has been found, and waits for the next row. */
typedef struct QueuedValue {
    CommentValue candidate;
    const char *text; /* the comment or title in which the value was found */
    size_t line;
    bool is_alone; /* the line has nothing but magnetic fields and temperatures */
} QueuedValue;

static const char *role_name(CurveRole role)
{
    return role == ROLE_FIELD ? "field" : "temperature";
}

bool curve_blocks_add(CurveBlocks *blocks, const CommentValues *found, const char *text, size_t line,
                      Error *error)
{
    for (const CommentValue *candidate = found->items; candidate < found->items + found->count; candidate++) {
        BlockValue *own = &blocks->values[candidate->heading.role];
        if (!own->has_column) {
            if (blocks->queued_count == MOST_QUEUED)
                return REFUSE(error, "%s:%zu: more than %d fields and temperatures stand above one row",
                              blocks->source->name, line, MOST_QUEUED);
            TRY(RESERVE(&blocks->source->pool, blocks->queued, blocks->queued_count + 1, error));
            blocks->queued[blocks->queued_count++] = (QueuedValue){*candidate, text, line, !found->has_prose};
        } else if (!own->has_warned &&
                   (candidate->kind == COMMENT_NAMED || candidate->kind == COMMENT_UNREADABLE)) {
            own->has_warned = true;
            source_warn_at(blocks->source, line, "this comment is not taken for the %s, which has a column",
                           role_name(candidate->heading.role));
        }
    }
    return true;
}

/* Converts a value from one heading's unit to another's, and takes the inverse if one heading is beta and the
 * other a temperature. */
static bool convert_value(const CurveHeading *from, const CurveHeading *to, bool has_units, double *value,
                          Error *error)
{
    double from_scale, to_scale;
    if (*value == 0 && from->role == ROLE_FIELD)
        return true;
    TRY(heading_scale(from, has_units, &from_scale, error) && heading_scale(to, has_units, &to_scale, error));
    *value = from->is_beta == to->is_beta ? *value * (from_scale / to_scale)
                                          : 1 / (*value * from_scale * to_scale);
    return true;
}

static bool nearly_equal(double one, double other)
{
    return fabs(one - other) <= 1e-9 * fabs(one);
}

/* Parses a queued number, and converts it to the unit that the curve's first block uses. */
static bool read_value(CurveBlocks *blocks, const QueuedValue *queued, double *value, Error *error)
{
    const CommentValue *candidate = &queued->candidate;
    BlockValue *own = &blocks->values[candidate->heading.role];
    const char *comma = strchr(candidate->digits.text, ',');
    if (comma && strlen(comma) == 4)
        return REFUSE(error, "the comma could part thousands; write the %s without it",
                      role_name(candidate->heading.role));
    if (!own->line) {
        own->heading = candidate->heading;
        if (blocks->has_units && !*own->heading.unit.text && own->heading.role == ROLE_FIELD)
            own->heading.unit = heading_bare_unit(unit_usual(UNIT_FIELD)); /* a field of zero needs no unit */
    }
    return marks_read(blocks->marks, candidate->digits.text, "the number", queued->line, value, error) &&
           convert_value(&candidate->heading, &own->heading, blocks->has_units, value, error);
}

/* Sets the current block's field or temperature to a clearly stated value. `is_stated` tells whether a value
 * has already been set since the last row. */
static bool apply_value(CurveBlocks *blocks, const QueuedValue *queued, bool is_stated, bool is_at_end,
                        Error *error)
{
    const CurveRole role = queued->candidate.heading.role;
    BlockValue *own = &blocks->values[role];
    double value;
    TRY(read_value(blocks, queued, &value, error));
    if (blocks->has_rows && !own->line)
        return REFUSE(
            error,
            "this line gives a %s, but the rows above it have none. Give theirs above the first row, or "
            "use a column",
            role_name(role));
    if ((is_stated || is_at_end) && !nearly_equal(value, own->value))
        return REFUSE(error, "this %s contradicts that of line %zu%s", role_name(role), own->line,
                      is_stated ? "" : ", and has no rows below it");
    if (!own->has_warned && (queued->candidate.kind == COMMENT_BARE || !queued->is_alone)) {
        own->has_warned = true;
        const CurveHeading *heading = &queued->candidate.heading;
        source_warn_at(blocks->source, queued->line, "%s%s%s is taken for the %s of the rows below",
                       queued->candidate.digits.text, *heading->unit.text ? " " : "", heading->unit.text,
                       heading->is_beta ? "inverse temperature" : role_name(role));
    }
    own->line = queued->line;
    own->value = value;
    return true;
}

/* Whether the candidate equals the magnetic field or temperature that applies already. */
static bool repeats_value(const CurveBlocks *blocks, const CommentValue *candidate)
{
    const BlockValue *own = &blocks->values[candidate->heading.role];
    Error ignored;
    double value;
    return number_read(candidate->digits.text, "", &value, &ignored) &&
           (!own->line ||
            convert_value(&candidate->heading, &own->heading, blocks->has_units, &value, &ignored)) &&
           nearly_equal(value, own->value);
}

/* Handles a value that is not clearly stated. It is refused if it could be the only statement of the rows'
 * field or temperature, and otherwise gets at most a warning. */
static bool check_unclear_value(const CurveBlocks *blocks, const QueuedValue *queued, bool is_stated,
                                bool is_at_end, Error *error)
{
    const CommentValue *candidate = &queued->candidate;
    const CurveRole role = candidate->heading.role;
    const BlockValue *own = &blocks->values[role];
    const bool could_change = own->line ? !is_stated && !is_at_end : role == ROLE_FIELD;
    if (repeats_value(blocks, candidate))
        return true;
    if (could_change && (candidate->kind == COMMENT_IN_PROSE ||
                         ((candidate->kind == COMMENT_UNREADABLE || candidate->lacks_unit) && own->line)))
        return REFUSE(error,
                      "'%.60s' may or may not give the %s of the curve. State it in a line such as '%s'",
                      queued->text + strspn(queued->text, " \t,;"), role_name(role),
                      role == ROLE_FIELD ? "# field: 0.1 T' or '# field: 0 T" : "# temperature: 2 K");
    if (candidate->kind == COMMENT_SYMBOL)
        return true;
    if (candidate->kind == COMMENT_SAMPLE_PROPERTY && role == ROLE_FIELD && !own->line)
        source_warn(blocks->source,
                    "the field is 0, since the comment '%.60s' is not read. Give it as in '# field: 0.1 T'",
                    queued->text);
    else if (role == ROLE_FIELD ? candidate->kind != COMMENT_SAMPLE_PROPERTY || could_change
                                : candidate->kind == COMMENT_UNREADABLE ||
                                      (candidate->kind == COMMENT_SAMPLE_PROPERTY && could_change))
        source_warn_at(blocks->source, queued->line, "this comment is not taken for the %s", role_name(role));
    return true;
}

/* Warns that rows inherit an earlier value where that may not be meant: under a repeated header, or after
 * a comment at the end of a row, which could be for that row alone. */
static void warn_of_inherited_value(CurveBlocks *blocks, CurveRole role, size_t row_line)
{
    const BlockValue *own = &blocks->values[role];
    if (blocks->header_line)
        source_warn_at(blocks->source, blocks->header_line,
                       "the rows under this header state no %s, so they keep that of line %zu",
                       role_name(role), own->line);
    else if (own->is_beside_row)
        source_warn_at(blocks->source, row_line, "this row states no %s, so it keeps that of line %zu",
                       role_name(role), own->line);
}

/* Applies the queued values of one role, the magnetic field or the temperature, to the rows from `row_line`
 * on. */
static bool update_value(CurveBlocks *blocks, CurveRole role, size_t row_line, Error *error)
{
    BlockValue *own = &blocks->values[role];
    const bool is_at_end = row_line == AFTER_LAST_ROW;
    bool is_stated = false;
    for (size_t i = 0; i < blocks->queued_count; i++) {
        const QueuedValue *queued = &blocks->queued[i];
        if (queued->candidate.heading.role != role || queued->candidate.kind > COMMENT_BARE)
            continue;
        TRY(apply_value(blocks, queued, is_stated, is_at_end, error) ||
            AT_LINE(error, blocks->source->name, queued->line));
        is_stated = true;
    }
    /* The kinds that can be refused come first, so that no warning precedes a refusal of the same line. */
    for (CommentValueKind kind = COMMENT_IN_PROSE; kind <= COMMENT_SAMPLE_PROPERTY; kind++)
        for (size_t i = 0; i < blocks->queued_count; i++) {
            const QueuedValue *queued = &blocks->queued[i];
            TRY(queued->candidate.heading.role != role || queued->candidate.kind != kind ||
                check_unclear_value(blocks, queued, is_stated, is_at_end, error) ||
                AT_LINE(error, blocks->source->name, queued->line));
        }
    if (own->line && !is_stated && !is_at_end)
        warn_of_inherited_value(blocks, role, row_line);
    own->is_beside_row = is_stated && own->line == row_line;
    return true;
}

bool curve_blocks_update(CurveBlocks *blocks, size_t row_line, Error *error)
{
    TRY(update_value(blocks, ROLE_TEMPERATURE, row_line, error) &&
        update_value(blocks, ROLE_FIELD, row_line, error));
    blocks->queued_count = blocks->header_line = 0;
    blocks->has_rows = true;
    return true;
}
