#include "io/text/number.h"

#include <ctype.h>
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

#define DIGITS "0123456789"

const char *number_scan(const char *text, double *value)
{
    const size_t whole = strspn(text, DIGITS);
    const bool has_mark =
        text[whole] == '.' || (text[whole] == ',' && isdigit((unsigned char)text[whole + 1]));
    const size_t mantissa = has_mark ? whole + 1 + strspn(text + whole + 1, DIGITS) : whole;
    size_t length = mantissa;
    if (mantissa == has_mark)
        return NULL;
    if (text[mantissa] && strchr("eEdD", text[mantissa])) {
        const size_t first = mantissa + 1 + (text[mantissa + 1] == '+' || text[mantissa + 1] == '-');
        length = isdigit((unsigned char)text[first]) ? first + strspn(text + first, DIGITS) : mantissa;
    }
    if (length == whole && whole == 1) {
        *value = text[0] - '0';
        return text + 1;
    }
    char plain[400];
    locale_t c_locale = length < sizeof plain ? newlocale(LC_ALL_MASK, "C", NULL) : NULL;
    if (!c_locale)
        return NULL;
    *(char *)mempcpy(plain, text, length) = '\0';
    if (has_mark)
        plain[whole] = '.';
    if (length > mantissa)
        plain[mantissa] = 'e';
    errno = 0;
    *value = strtod_l(plain, NULL, c_locale);
    *value = errno == ERANGE && (*value == 0 || isinf(*value)) ? NAN : *value;
    freelocale(c_locale);
    return text + length;
}

static const char *scan_signed(const char *text, double *value)
{
    const double sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    const char *end = number_scan(text, value);
    if (!end && (strncasecmp(text, "nan", 3) == 0 || strncasecmp(text, "inf", 3) == 0)) {
        *value = tolower((unsigned char)*text) == 'n' ? NAN : INFINITY;
        end = text + (strncasecmp(text, "infinity", 8) == 0 ? 8 : 3);
    }
    if (end)
        *value *= sign;
    return end;
}

bool number_parse(const char *text, double *real, double *imaginary)
{
    text += *text == '\''; /* spreadsheets put an apostrophe before a number stored as text */
    if (text_starts_with(text, "np.") && strchr(text, '('))
        text = strchr(text, '(');
    const bool has_parentheses = *text == '(';
    const char *end = scan_signed(text + has_parentheses, real);
    *imaginary = 0;
    if (end && *end == 'j') {
        *imaginary = *real;
        *real = 0;
        end++;
    } else if (end && (*end == '+' || *end == '-')) {
        end = scan_signed(end, imaginary);
        end = end && (*end == 'j' || *end == 'i') ? end + 1 : NULL;
    }
    return end && text_equal(end, has_parentheses ? ")" : "");
}

bool number_parse_real(const char *text, double *value)
{
    double imaginary;
    return number_parse(text, value, &imaginary) && imaginary == 0;
}

bool number_parse_fraction(const char *text, double *value)
{
    double numerator, denominator;
    const char *end = scan_signed(text + (*text == '\''), &numerator);
    TRY(end && *end == '/' && number_is_index(end + 1) && number_scan(end + 1, &denominator) &&
        !strchr(text, ',') && isfinite(numerator / denominator));
    *value = numerator / denominator;
    return true;
}

bool number_is_plausible(const char *text)
{
    double real, imaginary;
    return number_parse(text, &real, &imaginary);
}

bool number_read(const char *text, const char *what, double *value, Error *error)
{
    double imaginary;
    if (!*text)
        return REFUSE(error, "%s is missing", what);
    if (!number_parse(text, value, &imaginary))
        return REFUSE(error, "%s '%.60s' is not a number", what, text);
    if (*text == '(' && !strpbrk(text, "ij"))
        return REFUSE(
            error,
            "%s '%.60s' is ambiguous: spreadsheets use parentheses for a minus sign. Write it without them",
            what, text);
    if (!isfinite(*value) || !isfinite(imaginary))
        return REFUSE(error, "%s '%.60s' is not a finite number (NaN, infinite or out of range)", what, text);
    if (fabs(imaginary) > 1e-12 * fmax(1, fabs(*value)))
        return REFUSE(error, "%s '%.60s' is not real, as that of a Hermitian term must be", what, text);
    return true;
}

bool number_read_whole(const char *text, const char *what, double least, double most, double *value,
                       Error *error)
{
    TRY(number_read(text, what, value, error));
    if (*value != floor(*value) || *value < least || *value > most ||
        (number_may_be_grouped(text) && *value != 0))
        return REFUSE(error, "%s must be a whole number from %.0f to %.0f, not '%.60s'", what, least, most,
                      text);
    return true;
}

bool number_is_index(const char *text)
{
    return *text && !text[strspn(text, DIGITS)];
}

bool number_may_be_grouped(const char *text)
{
    text += *text == '-' || *text == '+';
    const size_t whole = strspn(text, DIGITS);
    return whole >= 1 && whole <= 3 && *text != '0' && (text[whole] == '.' || text[whole] == ',') &&
           strlen(text + whole) == 4 && number_is_index(text + whole + 1);
}
