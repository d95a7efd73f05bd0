#include "options/option_table.h"

#include "engine/list.h"
#include "engine/sparse/kernels/list.h"
#include "linalg/eigensolvers/list.h"
#include "method/list.h"
#include "model/divergence.h"

#define NAME_LIST(function, ...)                              \
    static const char *function(size_t index)                 \
    {                                                         \
        static const char *const names[] = {__VA_ARGS__};     \
        return index < COUNT_OF(names) ? names[index] : NULL; \
    }

NAME_LIST(loss_name, "exponential", "logistic")
NAME_LIST(export_name, "coefficients", "trajectory", "residuals", "validation", "correlations", "minima")
NAME_LIST(side_name, "left", "right")
NAME_LIST(base_name, "binary", "decimal")
NAME_LIST(select_name, "greedy", "quantum")

static const char *method_choice(size_t index)
{
    return method_listed(index) ? method_name(index) : method_listed(index - 1) ? PSEUDOLIKELIHOOD : NULL;
}

const Option option_table[OPTION_COUNT] = {
    [OPTION_BETA] = {"beta", "B", "the inverse temperature (1); simulate takes inf for the ground state",
                     .kind = VALUE_NUMBER, .usual = "1", .word = "inf"},
    [OPTION_PRIOR] = {"prior", "HAMILTONIAN", "a known part of the Hamiltonian", .kind = VALUE_PATH},
    [OPTION_START] = {"start", "HAMILTONIAN", "start the search at this table, or at zero",
                      .kind = VALUE_PATH},
    [OPTION_OBSERVE] = {"observe", "TABLE", "print the values of this table's terms instead",
                        .kind = VALUE_PATH},
    [OPTION_SHOTS] = {"shots", "M",
                      "simulate adds the noise of M shots for each Pauli product; for records, the shots "
                      "behind probabilities; for measure, those of all bases (1000 each)",
                      .kind = VALUE_WHOLE, .least = 1, .most = 1e15},
    [OPTION_BASES] = {"bases", "PLAN", "print records, drawn in the bases of a table basis,shots",
                      .kind = VALUE_PATH},
    [OPTION_CURVE] = {"curve", "QUANTITY",
                      "print chi, chiT, mu_eff, magnetization, heat_capacity, entropy or value at each point",
                      .kind = VALUE_TEXT},
    [OPTION_TEMPERATURE] = {"temperature", "LIST",
                            "of a curve: 2,5,10 or FROM:TO:COUNT[:log], in K unless a unit follows",
                            .kind = VALUE_TEXT},
    [OPTION_FIELD] = {"field", "LIST", "likewise, in T (0)", .kind = VALUE_TEXT},
    [OPTION_LIKE] = {"like", "CURVE", "print a curve with this file's quantity, units and points",
                     .kind = VALUE_PATH},
    [OPTION_NOISE] = {"noise", "R", "add errors of R times the curve's root mean square",
                      .kind = VALUE_NUMBER},
    [OPTION_UNITS] = {"units", "U", "of a model's energies: K, cm-1, meV or GHz (pure numbers)",
                      .kind = VALUE_TEXT},
    [OPTION_PER] = {"per", "N", "a mole is one of N sites, not of whole systems", .kind = VALUE_WHOLE,
                    .least = 1, .most = 1e9},
    [OPTION_AXIS] = {"axis", "A", "of the field: x, y, z (default), a vector such as 1,1,0, or powder",
                     .kind = VALUE_TEXT},
    [OPTION_STARTS] = {"starts", "N",
                       "try N first guesses, the model's and random ones within its bounds (1)",
                       .kind = VALUE_WHOLE, .scope = SETTING_FIXED, .usual = "1", .least = 1, .most = 10000},
    [OPTION_DIVERGENCE] = {"divergence", "D", "", .kind = VALUE_CHOICE, .choices = divergence_name,
                           .usual = "kl"},
    [OPTION_EXAMPLES] = {"examples", NULL, "the input has a column 'label' and one for each hypothesis",
                         .kind = VALUE_FLAG},
    [OPTION_LOSS] = {"loss", "L", "", .kind = VALUE_CHOICE, .choices = loss_name, .usual = "exponential"},
    [OPTION_TERMS] = {"terms", "TABLE", "any table with the terms to estimate", .kind = VALUE_PATH},
    [OPTION_PAIRS] = {"pairs", NULL, "the terms are Z0, Z1, ... and then Z0 Z1, Z0 Z2, ...",
                      .kind = VALUE_FLAG},
    [OPTION_SPARSE] = {"sparse", NULL, "keep only the terms that the records support; the rest are 0",
                       .kind = VALUE_FLAG},
    [OPTION_RIDGE] = {"ridge", "R", "a Gaussian prior of width R on each coefficient of several sites",
                      .kind = VALUE_NUMBER},
    [OPTION_COLUMNS] = {"columns", "NAMES",
                        "what the columns are: count,spins or outcome,count, for instance",
                        .kind = VALUE_TEXT},
    [OPTION_OUTCOMES] = {"outcomes", "BASE", ": how outcomes that are only digits are written",
                         .kind = VALUE_CHOICE, .choices = base_name},
    [OPTION_REGISTER] = {"register", "R", "use this register of each outcome, from 1 on the left; or all",
                         .kind = VALUE_WHOLE, .least = 1, .most = 1e6, .word = "all"},
    [OPTION_TRANSPOSE] = {"transpose", NULL, "a row is a site, and a column a shot", .kind = VALUE_FLAG},
    [OPTION_SET] = {"set", "J=1,h=0.5", "the model's parameters", .kind = VALUE_TEXT},
    [OPTION_TIED] = {"tied", NULL, "one term for each class, not for each bond", .kind = VALUE_FLAG},
    [OPTION_DISORDER] = {"disorder", "W", "add a uniform number within +-W to each coefficient",
                         .kind = VALUE_NUMBER},
    [OPTION_RANKS] = {"ranks", "P", "the number of MPI ranks (1)", .kind = VALUE_WHOLE, .usual = "1",
                      .least = 1, .most = 1e6},
    [OPTION_WHAT] = {"what", "W", "", .kind = VALUE_CHOICE, .choices = export_name, .usual = "coefficients"},
    [OPTION_JSON] = {"json", NULL, "print one JSON object", .kind = VALUE_FLAG},
    [OPTION_LATTICE] = {"lattice", "L", "NAME:3x4[:open], NAME:inf, complete:N or a file; see qis lattice",
                        .kind = VALUE_TEXT},
    [OPTION_PER_BOND] = {"per-bond", NULL, "split each class term into one term a bond or site",
                         .kind = VALUE_FLAG},
    [OPTION_SPINS] = {"spins", "S,...",
                      "the spin of each site, as in 1 or 5/2,1/2; a short list repeats (1/2)",
                      .kind = VALUE_TEXT},
    [OPTION_SITES] =
        {"sites", "N",
         "the number of sites, if more than the terms name; or used, to count only those that they name",
         .kind = VALUE_WHOLE, .least = 1, .most = HIGHEST_SITE + 1.0, .word = "used"},
    [OPTION_SITE0] = {"site0", "SIDE", " (Qiskit): site 0 in labels and bit strings", .kind = VALUE_CHOICE,
                      .choices = side_name},
    [OPTION_COVARIANCE] =
        {"covariance", "FILE",
         "the values' covariance: estimate writes it, infer reads it. learn writes the coefficients'",
         .kind = VALUE_PATH},
    [OPTION_SLACK] = {"slack", "Z", "match each value only to within Z errors", .kind = VALUE_NUMBER},
    [OPTION_REFIT] = {"refit", NULL, "fit the survivors of --slack exactly; drop those near zero",
                      .kind = VALUE_FLAG},
    [OPTION_VALIDATE] = {"validate", "TABLE", "compare these held-out values with the fit",
                         .kind = VALUE_PATH},
    [OPTION_NO_ERRORS] = {"no-errors", NULL, "skip the error bars", .kind = VALUE_FLAG,
                          .scope = SETTING_STOPPING, .usual = "no"},
    [OPTION_EXACT_ERRORS] = {"exact-errors", NULL, "make the error bars exact, whatever that costs",
                             .kind = VALUE_FLAG, .scope = SETTING_STOPPING, .usual = "no"},
    [OPTION_METHOD] = {"method", "M", "", .kind = VALUE_CHOICE, .scope = SETTING_FIXED,
                       .choices = method_choice, .usual = "newton"},
    [OPTION_SELECT] = {"select", "S", ": how a sequential method picks", .kind = VALUE_CHOICE,
                       .scope = SETTING_FIXED, .choices = select_name, .usual = "greedy"},
    [OPTION_TOL] = {"tol", "T", "the residual to reach (1e-8)", .kind = VALUE_NUMBER,
                    .scope = SETTING_STOPPING, .usual = "1e-08"},
    [OPTION_MAX_ITERATIONS] = {"max-iterations", "N",
                               "the most updates of lambda, counted from the run's start",
                               .kind = VALUE_WHOLE, .scope = SETTING_STOPPING, .most = 1e15},
    [OPTION_ENGINE] = {"engine", "E", "", .kind = VALUE_CHOICE, .scope = SETTING_FREE, .choices = engine_name,
                       .usual = "auto"},
    [OPTION_EIGENSOLVER] = {"eigensolver", "S", "; implies dense", .kind = VALUE_CHOICE,
                            .scope = SETTING_FREE, .choices = eigensolver_name, .usual = "auto"},
    [OPTION_KERNEL] = {"kernel", "K", "", .kind = VALUE_CHOICE, .scope = SETTING_FREE, .choices = kernel_name,
                       .usual = "auto"},
    [OPTION_NO_SYMMETRY] = {"no-symmetry", NULL, "do not split the problem into sectors", .kind = VALUE_FLAG,
                            .scope = SETTING_FREE, .usual = "no"},
    [OPTION_ACCURACY] = {"accuracy", "A",
                         "of every number of an expansion (1e-6, or a fifth of its error bar)",
                         .kind = VALUE_NUMBER, .scope = SETTING_STOPPING},
    [OPTION_ORDER] = {"order", "N", "expand in clusters of at most N sites, whatever the error",
                      .kind = VALUE_WHOLE, .scope = SETTING_STOPPING, .least = 1, .most = 1e6},
    [OPTION_MAX_WORK] = {"max-work", "TIME",
                         "what an expansion (60 s, and 0.04 s a site), a fit's sampling (200 s) or learn's "
                         "error bars (600 s) may take on one core",
                         .kind = VALUE_SECONDS, .scope = SETTING_STOPPING},
    [OPTION_SAMPLES] = {"samples", "R", "the random vectors of typicality, or the sweeps of montecarlo",
                        .kind = VALUE_WHOLE, .scope = SETTING_FIXED, .least = 2, .most = 1e12},
    [OPTION_SEED] = {"seed", "S",
                     "the seed of anything random (0; for --shots, --bases and --noise, a new one)",
                     .kind = VALUE_WHOLE, .scope = SETTING_FIXED, .usual = "0", .most = 0x1p53 - 1},
    [OPTION_DEVICE] = {"device", "COMMAND", "reads a Hamiltonian table and prints term,value[,error]",
                       .kind = VALUE_TEXT, .scope = OF_PROCESS},
    [OPTION_DEVICE_TIMEOUT] = {"device-timeout", "TIME", "how long one call of the device may take (one day)",
                               .kind = VALUE_SECONDS, .scope = OF_PROCESS, .usual = "86400"},
    [OPTION_OUTPUT] = {"output", "RUN.h5", "write the run file", .kind = VALUE_TEXT, .letter = 'o'},
    [OPTION_FORCE] = {"force", NULL, "overwrite an existing file", .kind = VALUE_FLAG, .scope = OF_PROCESS},
    [OPTION_RESUME] = {"resume", NULL, "continue the run file if it exists, else start it",
                       .kind = VALUE_FLAG, .scope = OF_PROCESS},
    [OPTION_WALL_TIME] = {"wall-time", "TIME", "stop in time, resumably; seconds or [D-]HH:MM:SS",
                          .kind = VALUE_SECONDS, .scope = OF_PROCESS},
    [OPTION_CHECKPOINT_EVERY] = {"checkpoint-every", "TIME",
                                 "0 for every evaluation; by default they cost 1% of the time",
                                 .kind = VALUE_SECONDS, .scope = OF_PROCESS},
    [OPTION_QUIET] = {"quiet", NULL, "show no progress", .kind = VALUE_FLAG, .scope = OF_PROCESS,
                      .letter = 'q'},
    [OPTION_HELP] = {"help", NULL, "print this help", .kind = VALUE_FLAG, .scope = OF_PROCESS, .letter = 'h'},
};

const char *option_name(size_t index)
{
    return index < OPTION_COUNT ? option_table[index].name : NULL;
}
