/* Checks that the kernels meet no subnormal numbers. They are counted rather than timed, since only some
 * processors are slowed by them. */
#include <fenv.h>
#include <float.h>
#include <stdio.h>
#include <unistd.h>

#include "run/run.h"
#include "tasks/common/inputs.h"
#include "tasks/list.h"
#include "tasks/tasks.h"
#include "unit.h"

static size_t subnormals;
static const Kernel *counted;
static KernelLoops counting_loops[2];
static Kernel counting;

/* Subnormal numbers are recognised by their bits, since a processor that flushes them compares them as
 * zero. */
static void count_subnormals(const StencilStep *step, Precision precision)
{
    const size_t rows = step->stencil->rows;
    for (size_t i = 0; precision == SINGLE && i < rows * SINGLE_LANES; i++) {
        uint32_t bits;
        memcpy(&bits, (const float *)step->next + i, sizeof bits);
        subnormals += bits << 1 && !(bits << 1 >> FLT_MANT_DIG);
    }
    for (size_t i = 0; precision == DOUBLE && i < rows * DOUBLE_LANES; i++) {
        uint64_t bits;
        memcpy(&bits, (const double *)step->next + i, sizeof bits);
        subnormals += bits << 1 && !(bits << 1 >> DBL_MANT_DIG);
    }
}

static void pass_in_single(const StencilStep *step, const StencilPass *pass, Tile tile)
{
    counted->loops[SINGLE]->pass(step, pass, tile);
    count_subnormals(step, SINGLE);
}

static void pass_in_double(const StencilStep *step, const StencilPass *pass, Tile tile)
{
    counted->loops[DOUBLE]->pass(step, pass, tile);
    count_subnormals(step, DOUBLE);
}

typedef struct {
    Run run;
    bool stops_flushing, has_flushed_in_callback;
} WatchedRun;

static void begin_counting(void *context, const Engine *engine)
{
    WatchedRun *watched = context;
    counted = engine->options.kernel;
    counting = *counted;
    for (Precision precision = DOUBLE; precision <= SINGLE; precision++) {
        counting_loops[precision] = *counted->loops[precision];
        counting_loops[precision].pass = precision == SINGLE ? pass_in_single : pass_in_double;
        counting.loops[precision] = &counting_loops[precision];
    }
    watched->run.engine.options.kernel = &counting;
    subnormals = 0;
    if (watched->stops_flushing)
        float_state_swap(watched->run.callers_floats);
}

static bool is_flushing(void)
{
    volatile double least = DBL_MIN, half = least / 2;
    return half == 0;
}

static bool look_at_state(void *context, const RunProgress *report)
{
    (void)report;
    ((WatchedRun *)context)->has_flushed_in_callback |= is_flushing();
    return true;
}

/* A chain whose transverse field is so weak that its square is subnormal. */
static bool run_chain(WatchedRun *watched, const ProblemType *type, const char *field)
{
    AT_SCOPE_END(record_free) Record record = {0};
    char path[] = "/tmp/qis-chain-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    TRY(file);
    for (int site = 0; site < 9; site++)
        fprintf(file, "Z%d Z%d,0.5\nX%d,%s\nZ%d,0.1\n", site, site + 1, site, field, site);
    const Options options = {.operand = path, .values = {[OPTION_ENGINE] = "chebyshev"}};
    watched->run = (Run){.comm = &world,
                         .record = &record,
                         .find_task = task_of_record,
                         .control = {.context = watched, .proceed = look_at_state, .opened = begin_counting}};
    const bool is_read = fclose(file) == 0 && settings_store(&record, &options, &error) &&
                         inputs_read_spins(&options, type, &divergence_kl, &record, NULL, &error);
    unlink(path);
    return is_read && run_execute(&watched->run, &error);
}

/* A fit begins in single precision, and a simulation is in double. */
START_TEST(kernels_meet_no_subnormal_numbers)
{
    const ProblemType *type = _i ? &task_simulate.problem : &task_infer.problem;
    const char *field = _i ? "1e-157" : "1e-20";
    WatchedRun control = {.stops_flushing = true}, watched = {0};
    EXPECT(run_chain(&control, type, field) && subnormals > 100);
    EXPECT(fesetround(FE_DOWNWARD) == 0 && run_chain(&watched, type, field));
    const int rounding = fegetround();
    fesetround(FE_TONEAREST);
    EXPECT(subnormals == 0);
    EXPECT(!watched.has_flushed_in_callback && !is_flushing() && rounding == FE_DOWNWARD);
}
END_TEST

void add_subnormal_tests(TCase *tests)
{
#if defined __x86_64__ || defined __aarch64__
    tcase_add_loop_test(tests, kernels_meet_no_subnormal_numbers, 0, 2);
#endif
}
