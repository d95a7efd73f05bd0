#include "model/operators/ions.h"

#include <stdlib.h>
#include <strings.h>

#include "base/error.h"

/* The orbital quantum number l of the open shell. */
enum { D_SHELL = 2, F_SHELL = 3 };

/* An ion of charge q has `electrons` - q electrons in its open shell. The table has only the charges for
 * which that holds: Gd2+, for example, has a 5d electron. */
static const struct Element {
    const char *symbol;
    int shell, electrons, least_charge, most_charge;
} elements[] = {{"Ti", D_SHELL, 4, 2, 4},  {"V", D_SHELL, 5, 2, 5},   {"Cr", D_SHELL, 6, 2, 5},
                {"Mn", D_SHELL, 7, 2, 4},  {"Fe", D_SHELL, 8, 1, 4},  {"Co", D_SHELL, 9, 1, 4},
                {"Ni", D_SHELL, 10, 1, 3}, {"Cu", D_SHELL, 11, 1, 2}, {"Zn", D_SHELL, 12, 2, 2},
                {"La", F_SHELL, 3, 3, 3},  {"Ce", F_SHELL, 4, 3, 4},  {"Pr", F_SHELL, 5, 3, 4},
                {"Nd", F_SHELL, 6, 2, 3},  {"Pm", F_SHELL, 7, 3, 3},  {"Sm", F_SHELL, 8, 2, 3},
                {"Eu", F_SHELL, 9, 2, 3},  {"Gd", F_SHELL, 10, 3, 3}, {"Tb", F_SHELL, 11, 3, 4},
                {"Dy", F_SHELL, 12, 2, 3}, {"Ho", F_SHELL, 13, 2, 3}, {"Er", F_SHELL, 14, 3, 3},
                {"Tm", F_SHELL, 15, 2, 3}, {"Yb", F_SHELL, 16, 2, 3}, {"Lu", F_SHELL, 17, 3, 3},
                {"U", F_SHELL, 6, 3, 5},   {"Np", F_SHELL, 7, 3, 5},  {"Pu", F_SHELL, 8, 3, 4}};

/* The spin S is the largest that the electrons allow, and then the orbital moment L is. J is |L - S| in a
 * shell that is less than half full, and otherwise L + S. */
static Ion ground_multiplet(int shell, int electrons)
{
    const int orbitals = 2 * shell + 1,
              unpaired = electrons <= orbitals ? electrons : 2 * orbitals - electrons;
    if (shell == D_SHELL)
        return (Ion){unpaired + 1, SPIN_G};
    const int twice_l = unpaired * (orbitals - unpaired),
              twice_j = electrons < orbitals ? abs(twice_l - unpaired) : twice_l + unpaired;
    /* g = 3/2 + (S (S + 1) - L (L + 1)) / (2 J (J + 1)), as one fraction of whole numbers */
    const int squared_j = twice_j * (twice_j + 2),
              numerator = 3 * squared_j + unpaired * (unpaired + 2) - twice_l * (twice_l + 2);
    return (Ion){twice_j + 1, twice_j ? numerator / (2.0 * squared_j) : 0};
}

bool ion_find(const char *element, int charge, Ion *ion)
{
    for (const struct Element *one = elements; one < elements + COUNT_OF(elements); one++)
        if (strcasecmp(element, one->symbol) == 0 && charge >= one->least_charge &&
            charge <= one->most_charge) {
            *ion = ground_multiplet(one->shell, one->electrons - charge);
            return true;
        }
    return false;
}
