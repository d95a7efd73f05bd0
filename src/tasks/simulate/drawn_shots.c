/* The shots are held as rows, each with a measurement basis, an outcome and a count. At first there is one
 * row per basis. For each connected component of the Hamiltonian in turn, each row's count is divided
 * multinomially among that component's outcomes, which gives new rows. So the time grows with the number of
 * distinct rows, and not with the number of shots. */
#include "tasks/simulate/drawn_shots.h"

#include "base/random.h"
#include "base/vector.h"
#include "io/shots/basis_plan.h"
#include "io/shots/readout.h"
#include "run/start.h"
#include "tasks/common/inputs.h"
#include "tasks/simulate/component.h"

/* Bases are processed in batches of at most this many outcome probabilities, but at least one basis. */
enum { MOST_PROBABILITIES = 1 << 19 };
/* The most memory that all rows together may need. */
static const double MOST_ROW_BYTES = 2e9;

/* The 64-bit words of a row of DrawnShots: the index of its basis, the number of shots with this outcome, and
 * then one bit per site, which is set for the eigenvalue -1. */
enum { WORD_OF_BASIS, WORD_OF_COUNT, FIRST_OUTCOME_WORD };

typedef struct {
    Pool pool;
    size_t count, words; /* the number of rows, and the 64-bit words of each */
    uint64_t *rows; /* one row per distinct outcome of each basis, in the order of the table of --bases */
} DrawnShots;

static void drawn_shots_free(DrawnShots *drawn)
{
    pool_free(&drawn->pool);
}

/* The readout errors of --readout. */
typedef struct {
    const SiteMap *sites;        /* the place of each site in `readout` */
    const ReadoutError *readout; /* the readout errors, or NULL */
} Detector;

/* The state for drawing the outcomes of one connected component of the Hamiltonian. */
typedef struct {
    const SiteComponent *part; /* the component whose outcomes are drawn */
    const Detector *detector;
    Random random;
    DrawnShots *to;      /* receives the new rows */
    const uint64_t *row; /* the row whose shots are being divided */
    /* A binary tree whose leaves are the outcomes' probabilities; node n is the sum of nodes 2n and 2n + 1 */
    double *tree;
} ShotSampler;

/* Appends a copy of the current row, for the `count` shots in which the component gave this outcome. */
static bool add_row(ShotSampler *self, size_t outcome, int64_t count, Error *error)
{
    DrawnShots *to = self->to;
    TRY(RESERVE(&to->pool, to->rows, (to->count + 1) * to->words, error));
    uint64_t *row = memcpy(to->rows + to->count++ * to->words, self->row, to->words * sizeof *row);
    row[WORD_OF_COUNT] = (uint64_t)count;
    for (int i = 0; i < self->part->size; i++)
        row[FIRST_OUTCOME_WORD + self->part->sites[i] / 64] |= (outcome >> i & 1)
                                                               << self->part->sites[i] % 64;
    return true;
}

/* Divides `count` of the current row's shots among the outcomes below a node of the tree, by a binomial draw
 * at each node. */
static bool divide_shots(ShotSampler *self, size_t node, int64_t count, Error *error)
{
    const size_t leaves = (size_t)1 << self->part->size;
    if (!count || node >= leaves)
        return !count || add_row(self, node - leaves, count, error);
    const int64_t left = random_binomial(&self->random, count, self->tree[2 * node] / self->tree[node]);
    return divide_shots(self, 2 * node, left, error) && divide_shots(self, 2 * node + 1, count - left, error);
}

/* Turns the probabilities of a component's true outcomes into those of the outcomes that are read. */
static void apply_readout_errors(const ShotSampler *self, double *probabilities)
{
    const Detector *detector = self->detector;
    for (int i = 0; detector->readout && i < self->part->size; i++) {
        const ReadoutError readout = detector->readout[site_map_find(detector->sites, self->part->sites[i])];
        const size_t bit = (size_t)1 << i;
        for (size_t zero = 0; zero < (size_t)1 << self->part->size; zero = ((zero | bit) + 1) & ~bit) {
            const double gain = readout.p10 * probabilities[zero | bit] - readout.p01 * probabilities[zero];
            probabilities[zero] += gain;
            probabilities[zero | bit] -= gain;
        }
    }
}

static void build_sum_tree(double *tree, const double *probabilities, size_t leaves)
{
    for (size_t i = 0; i < leaves; i++)
        tree[leaves + i] = fmax(probabilities[i], 0);
    for (size_t node = leaves; node-- > 1;)
        tree[node] = tree[2 * node] + tree[2 * node + 1];
}

/* Divides the shots of each row of `from` among the component's outcomes, and adds the new rows to
 * self->to. */
static bool draw_component(ShotSampler *self, const BasisPlan *plan, const DrawnShots *from, Error *error)
{
    SCOPED_POOL(scratch);
    const SiteComponent *part = self->part;
    const size_t size = (size_t)part->size, leaves = (size_t)1 << size,
                 batch = size_min(plan->count, size_max(MOST_PROBABILITIES / leaves, 1));
    char *letters = ALLOC(&scratch, char, batch *size);
    double *probabilities = ALLOC(&scratch, double, batch *leaves);
    self->tree = ALLOC(&scratch, double, 2 * leaves);
    TRY(pool_check(&scratch, error));
    self->row = from->rows;
    for (size_t b = 0; b < plan->count; b++) {
        const size_t bases = b % batch ? 0 : size_min(batch, plan->count - b);
        for (size_t i = 0; i < bases * size; i++)
            letters[i] = plan->letters[(b + i / size) * plan->sites + (size_t)part->sites[i % size]];
        TRY(!bases || component_probabilities(part, letters, bases, probabilities, error));
        apply_readout_errors(self, probabilities + b % batch * leaves);
        build_sum_tree(self->tree, probabilities + b % batch * leaves, leaves);
        for (; self->row < from->rows + from->count * from->words && self->row[WORD_OF_BASIS] == b;
             self->row += from->words)
            TRY(divide_shots(self, 1, (int64_t)self->row[WORD_OF_COUNT], error));
    }
    return true;
}

static bool draw_shots(DrawnShots *drawn, const Problem *problem, const BasisPlan *plan,
                       const Detector *detector, uint64_t seed, Error *error)
{
    SCOPED_POOL(scratch);
    SiteComponent *components;
    size_t component_count;
    double most_rows = 0;
    *drawn = (DrawnShots){.count = plan->count, .words = FIRST_OUTCOME_WORD + (plan->sites + 63) / 64};
    drawn->rows = ALLOC(&drawn->pool, uint64_t, drawn->count * drawn->words);
    TRY(pool_check(&drawn->pool, error) &&
        split_into_components(problem, plan->sites, &scratch, &components, &component_count, error));
    for (size_t b = 0; b < plan->count; b++) {
        drawn->rows[b * drawn->words + WORD_OF_BASIS] = b;
        drawn->rows[b * drawn->words + WORD_OF_COUNT] = (uint64_t)plan->shots[b];
        most_rows += fmin((double)plan->shots[b], exp2((double)plan->sites));
    }
    if (most_rows * (double)(drawn->words * sizeof *drawn->rows) > MOST_ROW_BYTES)
        return REFUSE(error,
                      "the plan could give %.3g distinct records, which are too many. Draw it in parts, "
                      "each with its own --seed",
                      most_rows);
    for (size_t i = 0; i < component_count; i++) {
        AT_SCOPE_END(drawn_shots_free) DrawnShots from = *drawn;
        *drawn = (DrawnShots){.words = from.words};
        ShotSampler sampler = {
            .part = &components[i], .detector = detector, .random = random_stream(seed, i), .to = drawn};
        TRY(draw_component(&sampler, plan, &from, error));
    }
    return true;
}

static bool check_options(const Options *options, Error *error)
{
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        if (options->values[id] &&
            !text_among(option_name(id),
                        "bases|readout|flip|beta|prior|lattice|per-bond|spins|sites|site0|seed|quiet"))
            return REFUSE(error,
                          "--bases draws the plan's records exactly and at once, so --%s does not go with it",
                          option_name(id));
    return true;
}

static bool write_shots(const DrawnShots *drawn, const BasisPlan *plan, bool flips, Output *output,
                        Error *error)
{
    SCOPED_POOL(scratch);
    char *basis = ALLOC(&scratch, char, plan->sites + 1), *bits = ALLOC(&scratch, char, plan->sites + 1);
    TRY(pool_check(&scratch, error));
    output_titles(output, "basis,outcome,count");
    for (const uint64_t *row = drawn->rows; row < drawn->rows + drawn->count * drawn->words;
         row += drawn->words) {
        for (size_t column = 0; column < plan->sites; column++) {
            const size_t site = plan->side == SIDE_RIGHT ? plan->sites - 1 - column : column;
            basis[column] = plan->letters[row[WORD_OF_BASIS] * plan->sites + site];
            bits[column] = (flips ? "10" : "01")[row[FIRST_OUTCOME_WORD + site / 64] >> site % 64 & 1];
        }
        output_text(output, basis);
        output_text(output, bits);
        output_count(output, (int64_t)row[WORD_OF_COUNT]);
    }
    return true;
}

bool draw_and_write_shots(const Options *options, const ProblemType *type, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    Notes *notes = &outcome->notes;
    AT_SCOPE_END(record_free) Record record = {0};
    AT_SCOPE_END(basis_plan_free) BasisPlan plan = {0};
    AT_SCOPE_END(drawn_shots_free) DrawnShots drawn = {0};
    SCOPED_SOURCE(source);
    Problem problem;
    TRY(check_options(options, error) &&
        inputs_read_spins(options, type, &divergence_kl, &record, notes, error) &&
        problem_view(&problem, type, &record, error));
    const int64_t sites = problem_counted_sites(&problem);
    if (problem.spins.count || problem.torus.sites || !problem.sites || sites > MOST_SITES ||
        problem_site(&problem, problem.sites - 1) >= sites)
        return REFUSE(error,
                      "--bases needs 1 to %d spins 1/2, counted from 0: no larger spin, infinite lattice or "
                      "--sites used",
                      MOST_SITES);
    const uint64_t seed =
        options->values[OPTION_SEED] ? (uint64_t)option_number(options, OPTION_SEED, 0) : start_fresh_seed();
    AT_SCOPE_END(site_map_free) SiteMap all_sites = {0};
    Detector detector = {&all_sites, NULL};
    for (int site = 0, place; site < sites; site++)
        TRY(site_map_add(&all_sites, site, &place, error));
    TRY(readout_read(&detector.readout, options->values[OPTION_READOUT], &all_sites, options->memory_inputs,
                     &record.pool, notes, error) &&
        source_open(&source, options->values[OPTION_BASES], options->memory_inputs, error) &&
        basis_plan_read(&plan, &source, (size_t)sites, inputs_side(options), notes, error) &&
        draw_shots(&drawn, &problem, &plan, &detector, seed, error));
    output_summary(output, "site0", plan.side == SIDE_RIGHT ? "right" : "left");
    output_summary_number(output, "beta", problem.is_at_ground ? INFINITY : problem.beta);
    output_summary_count(output, "seed", (int64_t)seed);
    return write_shots(&drawn, &plan, option_is_on(options, OPTION_FLIP), output, error);
}
