#include "io/shots/reader.h"

#include <ctype.h>

#include "base/vector.h"
#include "io/text/number.h"

static bool consists_of(const char *text, const char *characters)
{
    return *text && !text[strspn(text, characters)];
}

bool shots_is_basis(const char *text)
{
    return consists_of(text, "XYZIxyzi");
}

/* As in 12,500 or 1 000 000. A point with three zeros after it could as well be a decimal one. */
static bool is_grouped(const char *text)
{
    const char *rest = text + strspn(text, "0123456789"), mark = *rest;
    if (*text == '0' || rest == text || rest > text + 3 || !mark || !strchr(",. '", mark) ||
        text_equal(rest, ".000"))
        return false;
    while (*rest == mark && strspn(rest + 1, "0123456789") == 3)
        rest += 4;
    return !*rest;
}

bool shots_read_count(ShotReader *reader, const char *text, double *count, Error *error)
{
    char digits[32] = "";
    const bool has_groups = strlen(text) < sizeof digits && is_grouped(text);
    for (size_t i = 0, used = 0; has_groups && text[i]; i++)
        if (isdigit((unsigned char)text[i]))
            digits[used++] = text[i];
    TRY(number_read_whole(has_groups ? digits : text, "the count of shots", 0, 1e15, count, error));
    if (!reader->has_warned_of_groups && number_may_be_grouped(text)) {
        notes_add(reader->notes, "%s:%zu: the count '%s' is read as %.0f, and others like it likewise",
                  reader->source->name, reader->source->line_number, text, *count);
        reader->has_warned_of_groups = true;
    }
    return true;
}

void shot_set_site(Shot *shot, size_t site, char letter, bool is_minus)
{
    const int axis = toupper((unsigned char)letter);
    shot->basis.x[site / 64] |= (uint64_t)(axis == 'X' || axis == 'Y') << site % 64;
    shot->basis.z[site / 64] |= (uint64_t)(axis == 'Z' || axis == 'Y') << site % 64;
    shot->minus[site / 64] |= (uint64_t)is_minus << site % 64;
}

bool shots_check_width(ShotReader *reader, size_t width, Error *error)
{
    if (width > MAX_SITES)
        return REFUSE(error, "the record has %zu sites; the limit is %d", width, MAX_SITES);
    if (reader->width && width != reader->width)
        return REFUSE(error,
                      "the record has %zu sites, but earlier ones have %zu. A spreadsheet drops leading "
                      "zeros unless the column is text",
                      width, reader->width);
    reader->width = width;
    return reader->estimator->shots < 1e17 || REFUSE(error, "there are more than 1e17 shots");
}

bool shots_add_string(ShotReader *reader, const char *basis, const char *outcome, double count, Error *error)
{
    outcome += *outcome == '\'';
    size_t width = 0;
    for (const char *at = outcome; *at; at++)
        width += *at != ' ';
    if (!consists_of(outcome, "01 ") && !consists_of(outcome, "+-"))
        return REFUSE(error, "the outcome '%.60s' is not a string of 0 and 1", outcome);
    if (basis && (!shots_is_basis(basis) || strlen(basis) != width))
        return REFUSE(
            error, "the basis '%.60s' must have a letter X, Y or Z for each of the %zu sites of the outcome",
            basis, width);
    TRY(shots_check_width(reader, width, error));
    if (reader->site0 == SIDE_UNKNOWN && width > 1)
        return REFUSE(
            error,
            "a bit string does not say where site 0 is: give --site0 left or --site0 right (as in Qiskit)");
    Shot shot = {.count = (uint64_t)count};
    for (size_t i = 0; *outcome; outcome++)
        if (*outcome != ' ') {
            shot_set_site(&shot, reader->site0 == SIDE_RIGHT ? width - 1 - i : i,
                          (char)(basis ? basis[i] : 'Z'), *outcome == '1' || *outcome == '-');
            i++;
        }
    estimator_add(reader->estimator, &shot);
    return true;
}

bool shots_is_spin(const char *text, double *spin)
{
    double imaginary;
    return number_parse(text, spin, &imaginary) && imaginary == 0 && (*spin == 0 || fabs(*spin) == 1) &&
           !(isdigit((unsigned char)text[0]) && isdigit((unsigned char)text[1]));
}

bool shots_is_outcome(const char *text)
{
    return consists_of(text + (*text == '\''), "01 ") || consists_of(text, "+-");
}
