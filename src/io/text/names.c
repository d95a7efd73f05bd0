#include "io/text/names.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

ShortText text_before(const char *text, const char *stops)
{
    ShortText start;
    snprintf(start.text, sizeof start.text, "%.*s", (int)strcspn(text, stops), text);
    return start;
}

bool name_is(const char *name, const char *list)
{
    char letters[40];
    size_t length = 0;
    for (; *name && length + 1 < sizeof letters; name++) {
        if (length && (*name == '(' || *name == '[') && !isdigit((unsigned char)name[1]))
            break;
        if (isalnum((unsigned char)*name) || *name & 0x80)
            letters[length++] = *name;
    }
    letters[length] = '\0';
    return text_among(letters, list);
}

bool name_is_index(const char *name)
{
    return !*name || text_starts_with(name, "Unnamed: ") || name_is(name, "index");
}

int64_t name_site(const char *name)
{
    const char *digits = name + strcspn(name, DIGITS), *end = digits + strspn(digits, DIGITS);
    const bool is_named = digits > name && (isalpha((unsigned char)*name) || *name & 0x80);
    if (end == digits || end - digits > 10 || end[strspn(end, is_named ? ")]}" : "")] || name_is_index(name))
        return -1;
    /* These are not sites: names such as "T=2" or "q-1", whose digits belong to a value, and bit strings
     * with a leading zero such as 01. */
    if (digits > name ? !is_named || memchr(name, '=', (size_t)(digits - name)) || strchr("-+", digits[-1])
                      : *digits == '0' && digits[1])
        return -1;
    const int64_t site = strtoll(digits, NULL, 10);
    return site <= INT32_MAX ? site : -1;
}
