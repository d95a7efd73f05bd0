#include "io/shots/shots.h"

#include <string.h>

#include "io/shots/forms/json.h"
#include "io/shots/forms/lines.h"
#include "io/text/number.h"

/* The word of a summary line, as in '# site0: left'; else empty. */
static Phrase stated(const Source *source, const char *key)
{
    Phrase word = {""};
    for (size_t i = 0; i < source->comment_count; i++) {
        const char *at = source->comments[i] + strspn(source->comments[i], "# \t");
        if (strncasecmp(at, key, strlen(key)) != 0)
            continue;
        at += strlen(key) + strspn(at + strlen(key), " \t");
        snprintf(word.text, sizeof word.text, "%.*s", (int)strcspn(at, " ,;\t"), at);
    }
    return word;
}

Side shots_side(const Source *source, Side given, Notes *notes)
{
    const Phrase word = stated(source, "site0:");
    const Side side = text_among(word.text, "left")    ? SIDE_LEFT
                      : text_among(word.text, "right") ? SIDE_RIGHT
                                                       : given;
    if (given != SIDE_UNKNOWN && given != side)
        notes_add(notes, "%s says that site 0 is on the %s, but --site0 is followed", source->name,
                  word.text);
    return given != SIDE_UNKNOWN ? given : side;
}

static bool read_records(ShotReader *reader, Error *error)
{
    Source *source = reader->source;
    TRY(source_next_content(source, error));
    double beta, imaginary;
    reader->options.site0 = shots_side(source, reader->options.site0, reader->notes);
    reader->stated_beta = number_parse(stated(source, "beta:").text, &beta, &imaginary) ? beta : 0;
    if (source->line)
        TRY((!source->is_array && json_shots_begin(source->line) ? json_shots_read : lines_read)(reader,
                                                                                                 error));
    reader->line = 0;
    TRY(reader_add_waiting(reader, error));
    if (!reader->records && reader->discarded > 0)
        return REFUSE(error, "no shot has every trap filled in its pre_sequence");
    return (reader->records && (reader->weights.sum != 0 || reader->weights.odd_line)) ||
           REFUSE(error, "there are no shots in it, or none in a form that qis knows");
}

static void explain(const ShotReader *reader)
{
    const char *name = reader->source->name;
    const NpyArray *array = &reader->source->array;
    conditions_explain(&reader->conditions, name, reader->notes);
    if (reader->records == 1 && reader->weights.sum == 1 && reader->width > 1 && !reader->has_named_sites)
        notes_add(reader->notes, "%s is taken for a single shot of %zu sites", name, reader->width);
    if (reader->post_selects)
        notes_add(reader->notes,
                  "%s: %.6g of %.6g shots are left out, since their pre_sequence has an empty trap. In the "
                  "others' post_sequence, 0 (the Rydberg "
                  "state) is Z = +1, and 1 is Z = -1",
                  name, reader->discarded, reader->weights.sum);
    if (array->blocks > 1 && array->rows > 1 && !array->is_shadow)
        notes_add(reader->notes, "%s: the array's first two axes, %zu and %zu long, are both taken for shots",
                  name, array->blocks, array->rows);
    if (reader->options.sites && reader->options.sites != reader->width && !reader->has_named_sites)
        notes_add(reader->notes, "%s: its records have %zu sites, not the %zu of --sites", name,
                  reader->width, reader->options.sites);
}

bool shots_read(ShotReader *reader, Error *error)
{
    const char *name = reader->source->name;
    const bool success = read_records(reader, error);
    pool_free(&reader->pool);
    if (success) {
        explain(reader);
        return weights_judge(&reader->weights, reader->options.shots, reader->has_bases, name, reader->notes,
                             &reader->unit_shots, error);
    }
    if (text_starts_with(error->message, name) && error->message[strlen(name)] == ':')
        return false; /* the source's own messages have their place */
    return reader->line ? AT_LINE(error, name, reader->line) : WITHIN(error, "%s: ", name);
}
