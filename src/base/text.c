#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool text_equal(const char *one, const char *other)
{
    return strcmp(one, other) == 0;
}

bool text_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool text_is_utf8(const char *bytes)
{
    const unsigned char *text = (const unsigned char *)bytes;
    while (*text) {
        const unsigned lead = *text++;
        if (lead < 0x80)
            continue;
        if (lead < 0xc2 || lead > 0xf4 || (lead == 0xe0 && *text < 0xa0) || (lead == 0xed && *text > 0x9f) ||
            (lead == 0xf0 && *text < 0x90) || (lead == 0xf4 && *text > 0x8f))
            return false;
        for (int rest = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3; rest > 0; rest--)
            if ((*text++ & 0xc0) != 0x80)
                return false;
    }
    return true;
}

char *text_trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && (text[length - 1] == ' ' || text[length - 1] == '\t'))
        text[--length] = '\0';
    return text;
}

bool text_among(const char *word, const char *list)
{
    const size_t length = strlen(word);
    for (;; list++) {
        const size_t span = strcspn(list, "|");
        if (span == length && strncasecmp(word, list, length) == 0)
            return true;
        list += span;
        if (!*list)
            return false;
    }
}

ShortText format_number(double value)
{
    ShortText result;
    value += 0.0; /* turns -0 into 0 */
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, isnan(value) ? NAN : value);
        if (strtod(result.text, NULL) == value)
            break;
    }
    return result;
}

ShortText format_bytes(double bytes)
{
    static const char *const units[] = {"MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    double amount = bytes / 1e6;
    for (; amount >= 999.5 && unit + 1 < COUNT_OF(units); unit++)
        amount /= 1000;
    ShortText result;
    snprintf(result.text, sizeof result.text, "%.3g %s", amount, units[unit]);
    return result;
}

ShortText format_seconds(double seconds)
{
    ShortText result;
    if (seconds < 120)
        snprintf(result.text, sizeof result.text, "%.3g s", seconds);
    else if (seconds < 7200)
        snprintf(result.text, sizeof result.text, "%.3g min", seconds / 60);
    else if (seconds < 172800)
        snprintf(result.text, sizeof result.text, "%.3g h", seconds / 3600);
    else
        snprintf(result.text, sizeof result.text, "%.3g days", seconds / 86400);
    return result;
}

enum { LONGEST_NAME = 40, MOST_WARNINGS = 200 };

/* The fewest edits that turn one word into the other, which measures how likely a typo is. An edit inserts,
 * deletes or changes a letter, or swaps two neighbouring letters. */
static int edit_distance(const char *one, const char *other)
{
    const int rows = (int)strnlen(one, LONGEST_NAME), columns = (int)strnlen(other, LONGEST_NAME);
    int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            int best = i + j;
            if (i && j) {
                const int gap = 1 + (cost[i - 1][j] < cost[i][j - 1] ? cost[i - 1][j] : cost[i][j - 1]);
                best = cost[i - 1][j - 1] +
                       (tolower((unsigned char)one[i - 1]) != tolower((unsigned char)other[j - 1]));
                best = gap < best ? gap : best;
            }
            if (i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1] &&
                cost[i - 2][j - 2] + 1 < best)
                best = cost[i - 2][j - 2] + 1;
            cost[i][j] = best;
        }
    return cost[rows][columns];
}

const char *name_nearest(const char *word, NameList *names)
{
    const char *nearest = NULL;
    int least = strlen(word) > 4 ? 3 : 2;
    for (size_t i = 0; names(i); i++) {
        const bool shares_prefix = strlen(word) >= 3 && strlen(names(i)) >= 3 &&
                                   (text_starts_with(names(i), word) || text_starts_with(word, names(i)));
        const int distance = shares_prefix ? 1 : edit_distance(word, names(i));
        if (distance < least) {
            least = distance;
            nearest = names(i);
        }
    }
    return nearest;
}

void list_text_add(LongText *list, const char *name)
{
    static const char more[] = ", ...";
    const size_t used = strlen(list->text);
    if (used >= strlen(more) && text_equal(list->text + used - strlen(more), more))
        return;
    const bool fits = used + strlen(name) + 2 + sizeof more <= sizeof list->text;
    if (fits || used)
        snprintf(list->text + used, sizeof list->text - used, "%s%s", used && fits ? ", " : "",
                 fits ? name : more);
    else
        message_format(list->text, sizeof list->text - sizeof more, "%s", name);
}

bool name_find(const char *word, NameList *names, const char *what, size_t *index, Error *error)
{
    LongText choices = {""};
    for (size_t i = 0; names(i); i++) {
        if (text_equal(word, names(i))) {
            *index = i;
            return true;
        }
        list_text_add(&choices, names(i));
    }
    const char *nearest = name_nearest(word, names);
    if (nearest)
        return REFUSE(error, "unknown %s '%.60s'; did you mean '%s'? There are: %s", what, word, nearest,
                      choices.text);
    return REFUSE(error, "unknown %s '%.60s'; there are: %s", what, word, choices.text);
}

void notes_add(Notes *notes, const char *format, ...)
{
    Error dropped; /* ignored: running out of memory for a warning should not fail the run */
    if (!notes || notes->count > MOST_WARNINGS ||
        !RESERVE(&notes->pool, notes->lines, notes->count + 1, &dropped))
        return;
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    message_format_list(line, sizeof line, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < notes->count; i++)
        if (text_equal(notes->lines[i], line))
            return;
    notes->lines[notes->count] = pool_format(
        &notes->pool, "%s", notes->count < MOST_WARNINGS ? line : "further warnings are not shown");
    notes->count += notes->lines[notes->count] != NULL;
}

void notes_free(Notes *notes)
{
    pool_free(&notes->pool);
    *notes = (Notes){0};
}
