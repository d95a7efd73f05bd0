#include "options/option_table.h"

#include "engine/list.h"
#include "engine/sparse/kernels/list.h"
#include "linalg/eigensolvers/list.h"
#include "method/list.h"
#include "model/divergences/list.h"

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

#define FITS "infer|learn|project|boost"
#define RUNS FITS "|simulate|fit"
#define EXPANDERS "infer|learn|simulate|fit|resume|plan"
#define CURVES "simulate|fit|plan"
#define READERS "measure|infer|learn|simulate|fit|boost|estimate|plan"

const Option option_table[OPTION_COUNT] = {
    [OPTION_BETA] = {"beta", "B", "infer|simulate|plan|learn",
                     "the inverse temperature (1); simulate takes inf for the ground state",
                     .kind = VALUE_NUMBER, .usual = "1", .word = "inf"},
    [OPTION_PRIOR] = {"prior", "HAMILTONIAN", "infer|simulate|plan|learn", "a known part of the Hamiltonian",
                      .kind = VALUE_PATH},
    [OPTION_START] = {"start", "HAMILTONIAN", "infer|plan|learn",
                      "start the search at this table, or at zero", .kind = VALUE_PATH},
    [OPTION_OBSERVE] = {"observe", "TABLE", "simulate", "print the values of this table's terms instead",
                        .kind = VALUE_PATH},
    [OPTION_SHOTS] = {"shots", "M", "simulate|estimate|learn|measure",
                      "simulate adds the noise of M shots for each Pauli product; for records, the shots "
                      "behind probabilities; for measure, those of all bases (1000 each)",
                      .kind = VALUE_WHOLE, .least = 1, .most = 1e15},
    [OPTION_BASES] = {"bases", "PLAN", "simulate", "print records, drawn in the bases of a table basis,shots",
                      .kind = VALUE_PATH},
    [OPTION_CURVE] = {"curve", "QUANTITY", "simulate",
                      "print chi, chiT, mu_eff, magnetization, heat_capacity, entropy or value at each point",
                      .kind = VALUE_TEXT},
    [OPTION_TEMPERATURE] = {"temperature", "LIST", "simulate",
                            "of a curve: 2,5,10 or FROM:TO:COUNT[:log], in K unless a unit follows",
                            .kind = VALUE_TEXT},
    [OPTION_FIELD] = {"field", "LIST", "simulate", "likewise, in T (0)", .kind = VALUE_TEXT},
    [OPTION_LIKE] = {"like", "CURVE", "simulate", "print a curve with this file's quantity, units and points",
                     .kind = VALUE_PATH},
    [OPTION_NOISE] = {"noise", "R", "simulate", "add errors of R times the curve's root mean square",
                      .kind = VALUE_NUMBER},
    [OPTION_UNITS] = {"units", "U", CURVES, "of a model's energies: K, cm-1, meV or GHz (pure numbers)",
                      .kind = VALUE_TEXT},
    [OPTION_PER] = {"per", "N", CURVES, "a mole is one of N sites, not of whole systems", .kind = VALUE_WHOLE,
                    .least = 1, .most = 1e9},
    [OPTION_AXIS] = {"axis", "A", CURVES,
                     "of the field: x, y, z (default), a vector such as 1,1,0, or powder",
                     .kind = VALUE_TEXT},
    [OPTION_STARTS] = {"starts", "N", "fit|plan",
                       "try N first guesses, the model's and random ones within its bounds (1)",
                       .kind = VALUE_WHOLE, .scope = SETTING_FIXED, .usual = "1", .least = 1, .most = 10000},
    [OPTION_DIVERGENCE] = {"divergence", "D", "project", "", .kind = VALUE_CHOICE, .choices = divergence_name,
                           .usual = "kl"},
    [OPTION_EXAMPLES] = {"examples", NULL, "boost",
                         "the input has a column 'label' and one for each hypothesis", .kind = VALUE_FLAG},
    [OPTION_LOSS] = {"loss", "L", "boost", "", .kind = VALUE_CHOICE, .choices = loss_name,
                     .usual = "exponential"},
    [OPTION_TERMS] = {"terms", "TABLE", "estimate|learn", "any table with the terms to estimate",
                      .kind = VALUE_PATH},
    [OPTION_PAIRS] = {"pairs", NULL, "learn", "the terms are Z0, Z1, ... and then Z0 Z1, Z0 Z2, ...",
                      .kind = VALUE_FLAG},
    [OPTION_SPARSE] = {"sparse", NULL, "learn",
                       "keep only the terms that the records support; the rest are 0", .kind = VALUE_FLAG},
    [OPTION_RIDGE] = {"ridge", "R", "learn",
                      "a Gaussian prior of width R on each coefficient of several sites",
                      .kind = VALUE_NUMBER},
    [OPTION_COLUMNS] = {"columns", "NAMES", "estimate|learn",
                        "what the columns are: count,spins or outcome,count, for instance",
                        .kind = VALUE_TEXT},
    [OPTION_OUTCOMES] = {"outcomes", "BASE", "estimate|learn",
                         ": how outcomes that are only digits are written", .kind = VALUE_CHOICE,
                         .choices = base_name},
    [OPTION_REGISTER] = {"register", "R", "estimate|learn",
                         "use this register of each outcome, from 1 on the left; or all", .kind = VALUE_WHOLE,
                         .least = 1, .most = 1e6, .word = "all"},
    [OPTION_TRANSPOSE] = {"transpose", NULL, "estimate|learn", "a row is a site, and a column a shot",
                          .kind = VALUE_FLAG},
    [OPTION_SET] = {"set", "J=1,h=0.5", "model", "the model's parameters", .kind = VALUE_TEXT},
    [OPTION_TIED] = {"tied", NULL, "model", "one term for each class, not for each bond", .kind = VALUE_FLAG},
    [OPTION_DISORDER] = {"disorder", "W", "model", "add a uniform number within +-W to each coefficient",
                         .kind = VALUE_NUMBER},
    [OPTION_RANKS] = {"ranks", "P", "plan", "the number of MPI ranks (1)", .kind = VALUE_WHOLE, .usual = "1",
                      .least = 1, .most = 1e6},
    [OPTION_WHAT] = {"what", "W", "export", "", .kind = VALUE_CHOICE, .choices = export_name,
                     .usual = "coefficients"},
    [OPTION_JSON] = {"json", NULL, "show", "print one JSON object", .kind = VALUE_FLAG},
    [OPTION_LATTICE] = {"lattice", "L", READERS "|model|lattice|paulis",
                        "NAME:3x4[:open], NAME:inf, complete:N or a file; see qis lattice",
                        .kind = VALUE_TEXT},
    [OPTION_PER_BOND] = {"per-bond", NULL, READERS "|model",
                         "split each class term into one term a bond or site", .kind = VALUE_FLAG},
    [OPTION_SPINS] = {"spins", "S,...", READERS "|model",
                      "the spin of each site, as in 1 or 5/2,1/2; a short list repeats (1/2)",
                      .kind = VALUE_TEXT},
    [OPTION_SITES] =
        {"sites", "N", READERS,
         "the number of sites, if more than the terms name; or used, to count only those that they name",
         .kind = VALUE_WHOLE, .least = 1, .most = HIGHEST_SITE + 1.0, .word = "used"},
    [OPTION_SITE0] = {"site0", "SIDE", READERS "|paulis", " (Qiskit): site 0 in labels and bit strings",
                      .kind = VALUE_CHOICE, .choices = side_name},
    [OPTION_COVARIANCE] =
        {"covariance", "FILE", "infer|estimate|plan|learn",
         "the values' covariance: estimate writes it, infer reads it. learn writes the coefficients'",
         .kind = VALUE_PATH},
    [OPTION_SLACK] = {"slack", "Z", "infer|plan", "match each value only to within Z errors",
                      .kind = VALUE_NUMBER},
    [OPTION_REFIT] = {"refit", NULL, "infer", "fit the survivors of --slack exactly; drop those near zero",
                      .kind = VALUE_FLAG},
    [OPTION_VALIDATE] = {"validate", "TABLE", "infer|learn", "compare these held-out values with the fit",
                         .kind = VALUE_PATH},
    [OPTION_NO_ERRORS] = {"no-errors", NULL, "infer|resume|plan|learn", "skip the error bars",
                          .kind = VALUE_FLAG, .scope = SETTING_STOPPING, .usual = "no"},
    [OPTION_EXACT_ERRORS] = {"exact-errors", NULL, "infer|resume|plan|learn",
                             "make the error bars exact, whatever that costs", .kind = VALUE_FLAG,
                             .scope = SETTING_STOPPING, .usual = "no"},
    [OPTION_METHOD] = {"method", "M", FITS "|plan", "", .kind = VALUE_CHOICE, .scope = SETTING_FIXED,
                       .choices = method_choice, .usual = "newton"},
    [OPTION_SELECT] = {"select", "S", FITS, ": how a sequential method picks", .kind = VALUE_CHOICE,
                       .scope = SETTING_FIXED, .choices = select_name, .usual = "greedy"},
    [OPTION_TOL] = {"tol", "T", FITS "|fit|resume|plan", "the residual to reach (1e-8)", .kind = VALUE_NUMBER,
                    .scope = SETTING_STOPPING, .usual = "1e-08"},
    [OPTION_MAX_ITERATIONS] = {"max-iterations", "N", FITS "|fit|resume",
                               "the most updates of lambda, counted from the run's start",
                               .kind = VALUE_WHOLE, .scope = SETTING_STOPPING, .most = 1e15},
    [OPTION_ENGINE] = {"engine", "E", RUNS "|resume|plan", "", .kind = VALUE_CHOICE, .scope = SETTING_FREE,
                       .choices = engine_name, .usual = "auto"},
    [OPTION_EIGENSOLVER] = {"eigensolver", "S", RUNS "|resume|plan", "; implies dense", .kind = VALUE_CHOICE,
                            .scope = SETTING_FREE, .choices = eigensolver_name, .usual = "auto"},
    [OPTION_KERNEL] = {"kernel", "K", "infer|simulate|boost|resume|plan|learn", "", .kind = VALUE_CHOICE,
                       .scope = SETTING_FREE, .choices = kernel_name, .usual = "auto"},
    [OPTION_NO_SYMMETRY] = {"no-symmetry", NULL, "infer|simulate|fit|boost|resume|plan|learn",
                            "do not split the problem into sectors", .kind = VALUE_FLAG,
                            .scope = SETTING_FREE, .usual = "no"},
    [OPTION_ACCURACY] = {"accuracy", "A", EXPANDERS,
                         "of every number of an expansion (1e-6, or a fifth of its error bar)",
                         .kind = VALUE_NUMBER, .scope = SETTING_STOPPING},
    [OPTION_ORDER] = {"order", "N", EXPANDERS, "expand in clusters of at most N sites, whatever the error",
                      .kind = VALUE_WHOLE, .scope = SETTING_STOPPING, .least = 1, .most = 1e6},
    [OPTION_MAX_WORK] = {"max-work", "TIME", EXPANDERS,
                         "what an expansion (60 s, and 0.04 s a site), a fit's sampling (200 s) or learn's "
                         "error bars (600 s) may take on one core",
                         .kind = VALUE_SECONDS, .scope = SETTING_STOPPING},
    [OPTION_SAMPLES] = {"samples", "R", "infer|simulate|plan|learn",
                        "the random vectors of typicality, or the sweeps of montecarlo", .kind = VALUE_WHOLE,
                        .scope = SETTING_FIXED, .least = 2, .most = 1e12},
    [OPTION_SEED] = {"seed", "S", RUNS "|model",
                     "the seed of anything random (0; for --shots, --bases and --noise, a new one)",
                     .kind = VALUE_WHOLE, .scope = SETTING_FIXED, .usual = "0", .most = 0x1p53 - 1},
    [OPTION_DEVICE] = {"device", "COMMAND", "infer|resume",
                       "reads a Hamiltonian table and prints term,value[,error]", .kind = VALUE_TEXT,
                       .scope = OF_PROCESS},
    [OPTION_DEVICE_TIMEOUT] = {"device-timeout", "TIME", "infer|resume",
                               "how long one call of the device may take (one day)", .kind = VALUE_SECONDS,
                               .scope = OF_PROCESS, .usual = "86400"},
    [OPTION_OUTPUT] = {"output", "RUN.h5", RUNS, "write the run file", .kind = VALUE_TEXT, .letter = 'o'},
    [OPTION_FORCE] = {"force", NULL, RUNS "|estimate", "overwrite an existing file", .kind = VALUE_FLAG,
                      .scope = OF_PROCESS},
    [OPTION_RESUME] = {"resume", NULL, RUNS, "continue the run file if it exists, else start it",
                       .kind = VALUE_FLAG, .scope = OF_PROCESS},
    [OPTION_WALL_TIME] = {"wall-time", "TIME", RUNS "|resume",
                          "stop in time, resumably; seconds or [D-]HH:MM:SS", .kind = VALUE_SECONDS,
                          .scope = OF_PROCESS},
    [OPTION_CHECKPOINT_EVERY] = {"checkpoint-every", "TIME", RUNS "|resume",
                                 "0 for every evaluation; by default they cost 1% of the time",
                                 .kind = VALUE_SECONDS, .scope = OF_PROCESS},
    [OPTION_QUIET] = {"quiet", NULL, RUNS "|resume", "show no progress", .kind = VALUE_FLAG,
                      .scope = OF_PROCESS, .letter = 'q'},
    [OPTION_HELP] = {"help", NULL, RUNS "|resume|plan|model|lattice|paulis|measure|estimate|show|export",
                     "print this help", .kind = VALUE_FLAG, .scope = OF_PROCESS, .letter = 'h'},
};

const char *option_name(size_t index)
{
    return index < OPTION_COUNT ? option_table[index].name : NULL;
}
