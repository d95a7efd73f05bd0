#include "options/option_table.h"

#include "engine/list.h"
#include "engine/sparse/kernels/list.h"
#include "linalg/eigensolvers/list.h"
#include "method/list.h"
#include "model/divergence.h"

/* Defines a function that returns the name of choice `index` of an option, or NULL past the last. */
#define NAME_LIST(function, ...)                              \
    static const char *function(size_t index)                 \
    {                                                         \
        static const char *const names[] = {__VA_ARGS__};     \
        return index < COUNT_OF(names) ? names[index] : NULL; \
    }

NAME_LIST(loss_name, "exponential", "logistic")
NAME_LIST(export_name, "coefficients", "trajectory", "residuals", "validation", "correlations", "minima",
          "check", "frame")
NAME_LIST(site0_side_name, "left", "right")
NAME_LIST(base_name, "binary", "decimal")
NAME_LIST(select_name, "greedy", "quantum")

/* The choices of --method: the methods of method/list.def, and then the pseudolikelihood. */
static const char *method_choice(size_t index)
{
    return method_listed(index) ? method_name(index) : method_listed(index - 1) ? PSEUDOLIKELIHOOD : NULL;
}

const Option option_table[OPTION_COUNT] = {
#define OPTION(id, ...) [id] = {__VA_ARGS__},
#include "options/list.def"
};

const char *option_name(size_t index)
{
    return index < OPTION_COUNT ? option_table[index].name : NULL;
}
