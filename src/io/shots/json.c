/* Counts as JSON, or as Python prints a dict: {"01": 12}, or such objects under keys that are bases. It
 * is scanned as a stream of keys and values, since a tree of it could outgrow the memory. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/shots/json.h"

enum { DEEPEST = 32, LONGEST_KEY = 2 * MAX_SITES + 2 };

typedef struct {
    char closer;
    char basis[MAX_SITES + 1];
    bool has_counts, has_counts_within, has_others;
} Level;

typedef struct {
    ShotReader *reader;
    Level levels[DEEPEST];
    size_t depth, plain_objects;
    char key[LONGEST_KEY], token[LONGEST_KEY];
    bool has_key, has_token, was_quoted;
} Scanner;

static bool is_hexadecimal(const char *key)
{
    return text_starts_with(key, "0x") && key[2] && !key[2 + strspn(key + 2, "0123456789abcdefABCDEF")];
}

/* A hexadecimal key has site 0 as its lowest bit, and leaves out leading zeros. */
static bool add_hexadecimal(ShotReader *reader, const char *basis, const char *digits, double count,
                            Error *error)
{
    char bits[MAX_SITES + 1] = "";
    const size_t width = basis                      ? strlen(basis)
                         : reader->estimator->sites ? (size_t)reader->estimator->sites
                                                    : 1,
                 length = strlen(digits);
    for (size_t site = 0; site < width; site++) {
        const long digit =
            site / 4 < length ? strtol((char[]){digits[length - 1 - site / 4], '\0'}, NULL, 16) : 0;
        bits[width - 1 - site] = digit >> site % 4 & 1 ? '1' : '0';
    }
    return shots_add_string(reader, basis, bits, count, error);
}

static bool take_value(Scanner *scanner, Error *error)
{
    Level *level = &scanner->levels[scanner->depth];
    const char *key = scanner->key, *basis = *level->basis ? level->basis : NULL;
    if (text_among(key, "basis|setting") && shots_is_basis(scanner->token) &&
        strlen(scanner->token) <= MAX_SITES) {
        stpcpy(level->basis, scanner->token);
        return !(level->has_counts || level->has_counts_within) ||
               REFUSE(error, "the basis must come before its counts");
    }
    const bool is_outcome = is_hexadecimal(key) || (*key && !key[strspn(key, "01 ")]);
    if (is_outcome ? level->has_others : level->has_counts)
        return REFUSE(error, "among the counts there is a key that is no bit string, at '%.60s'", key);
    level->has_others = !is_outcome && isdigit((unsigned char)*key);
    if (!is_outcome)
        return true;
    if (!level->has_counts && !basis && scanner->plain_objects++)
        return REFUSE(error, "there are several sets of counts, and nothing says in which bases. Key each by "
                             "its basis, as in {\"XZ\": {\"01\": 5}}");
    level->has_counts = true;
    double count;
    TRY(shots_read_count(scanner->reader, scanner->token, &count, error));
    return is_hexadecimal(key) ? add_hexadecimal(scanner->reader, basis, key + 2, count, error)
                               : shots_add_string(scanner->reader, basis, key, count, error);
}

static bool take_punctuation(Scanner *scanner, char mark, Error *error)
{
    Level *level = &scanner->levels[scanner->depth];
    if (mark == ':') {
        if (!scanner->has_token || scanner->has_key)
            return REFUSE(error, "the JSON has a stray ':'");
        stpcpy(scanner->key, scanner->token);
    } else if (mark == '{' || mark == '[') {
        if (++scanner->depth == DEEPEST)
            return REFUSE(error, "the JSON is nested more than %d deep", DEEPEST);
        level[1] = (Level){.closer = (char)(mark + 2)};
        stpcpy(level[1].basis,
               scanner->has_key && shots_is_basis(scanner->key) && strlen(scanner->key) <= MAX_SITES
                   ? scanner->key
                   : level->basis);
    } else {
        if (level->closer == '}' && scanner->has_key != scanner->has_token)
            return REFUSE(error, "the JSON has a key without a value");
        if (scanner->has_key)
            TRY(take_value(scanner, error));
        else if (scanner->has_token && scanner->was_quoted && scanner->depth == 1)
            TRY(shots_add_string(scanner->reader, NULL, scanner->token, 1, error)); /* Qiskit's memory */
        if (mark != ',' && mark != level->closer)
            return REFUSE(error, "the JSON has a stray '%c'", mark);
        if (mark != ',')
            scanner->levels[--scanner->depth].has_counts_within |=
                level->has_counts || level->has_counts_within;
    }
    scanner->has_key = mark == ':';
    scanner->has_token = false;
    return true;
}

static bool scan_line(Scanner *scanner, const char *at, Error *error)
{
    while (*(at += strspn(at, " \t"))) {
        if (strchr("{}[]:,", *at)) {
            TRY(take_punctuation(scanner, *at++, error));
            continue;
        }
        const bool is_quoted = *at == '"' || *at == '\'';
        const char *first = at + is_quoted, *end = is_quoted ? first : first + strcspn(first, " \t{}[]:,");
        while (is_quoted && *end && *end != *at)
            end += *end == '\\' && end[1] ? 2 : 1;
        if (scanner->has_token || (is_quoted && !*end))
            return REFUSE(error, "the JSON lacks a comma or a quote near '%.30s'", at);
        snprintf(scanner->token, sizeof scanner->token, "%.*s", (int)(end - first), first);
        scanner->has_token = true;
        scanner->was_quoted = is_quoted;
        at = end + is_quoted;
    }
    return true;
}

bool shots_read_json(ShotReader *reader, Error *error)
{
    Source *source = reader->source;
    Scanner scanner = {.reader = reader};
    if (reader->site0 == SIDE_UNKNOWN) {
        reader->site0 = SIDE_RIGHT;
        notes_add(reader->notes,
                  "%s: JSON counts are read as Qiskit's, with site 0 on the right; --site0 says otherwise",
                  source->name);
    }
    while (source->line)
        TRY((scan_line(&scanner, source->line, error) || AT_SOURCE(error, source)) &&
            source_next(source, error));
    return !scanner.depth || REFUSE(error, "%s: the JSON is cut short: a '%c' is missing", source->name,
                                    scanner.levels[scanner.depth].closer);
}
