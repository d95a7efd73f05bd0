/* The public interface, on one spin: <F> = -tanh(beta |c|) c / |c|. */
#include <stdio.h>
#include <unistd.h>

#include "options/option_table.h"
#include "qis.h"
#include "tasks/tasks.h"
#include "unit.h"

static const double TRUTH[] = {0.3, -0.4}, BETA = 2;

static void thermal_values(const double *coefficients, double *values)
{
    const double field = hypot(coefficients[0], coefficients[1]);
    for (int j = 0; j < 2; j++)
        values[j] = field > 0 ? -tanh(BETA * field) * coefficients[j] / field : 0;
}

static qis_solver *spin_in_a_field(MPI_Comm communicator, double uncertainty)
{
    qis_solver *solver;
    double values[2];
    thermal_values(TRUTH, values);
    EXPECT(!qis_create(communicator, &solver) && !qis_set_option(solver, "beta", "2") &&
           !qis_add_term(solver, "X0", values[0], uncertainty) &&
           !qis_add_term(solver, "Y0", values[1], uncertainty));
    return solver;
}

static bool has_found_truth(qis_solver *solver)
{
    qis_status status = QIS_RUNNING;
    double found[2];
    return !qis_solve(solver, &status) && status == QIS_CONVERGED &&
           !qis_get(solver, "coefficient", found, 2) && distance(found, TRUTH, 2) < 1e-7;
}

START_TEST(every_rank_gets_the_result_with_its_errors)
{
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0.01);
    double covariance[4] = {0}, log_z = 0;
    EXPECT(!qis_set_option(solver, "eigensolver", "scalapack") && has_found_truth(solver));
    EXPECT(!qis_get(solver, "covariance", covariance, 4) && !qis_get(solver, "log_z", &log_z, 1));
    EXPECT_NEAR(log_z, log(2 * cosh(1)), 1e-7);
    EXPECT_NEAR(covariance[0] + covariance[3], pow(0.01 / BETA, 2) * (pow(cosh(1), 4) + pow(tanh(1), -2)),
                1e-10);
    qis_destroy(solver);
}
END_TEST

static int stop_at_two(void *calls, long iteration, double residual)
{
    ++*(int *)calls;
    return iteration == 2 && residual > 0;
}

START_TEST(progress_interrupts_and_a_further_call_goes_on)
{
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0);
    qis_status status = QIS_RUNNING;
    int calls = 0;
    qis_set_progress(solver, stop_at_two, &calls);
    EXPECT(!qis_solve(solver, &status) && status == QIS_INTERRUPTED &&
           calls == (comm_is_root(&world) ? 4 : 0));
    qis_set_progress(solver, NULL, NULL);
    EXPECT(!qis_set_option(solver, "max-iterations", "3") && !qis_solve(solver, &status) &&
           status == QIS_MAX_ITERATIONS);
    EXPECT(!qis_set_option(solver, "max-iterations", "99") && has_found_truth(solver));
    qis_destroy(solver);
}
END_TEST

START_TEST(the_caller_brings_the_averages)
{
    qis_solver *solver = spin_in_a_field(MPI_COMM_NULL, 0);
    qis_status status = QIS_RUNNING;
    double coefficients[2], values[2] = {0};
    EXPECT(!qis_set_option(solver, "method", (const char *[]){"newton", "qis", "anderson", "exact"}[_i]));
    EXPECT(qis_tell(solver, values, NULL) == QIS_BAD_INPUT);
    while (!qis_ask(solver, coefficients, &status) && status == QIS_RUNNING) {
        thermal_values(coefficients, values);
        EXPECT(!qis_tell(solver, values, NULL));
    }
    EXPECT(status == QIS_CONVERGED && distance(coefficients, TRUTH, 2) < 1e-7);
    qis_destroy(solver);
}
END_TEST

START_TEST(a_prior_is_not_fitted_again)
{
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0);
    qis_status status = QIS_RUNNING;
    double found[2];
    EXPECT(has_found_truth(solver) && !qis_add_prior(solver, "X0", 0.1) && !qis_solve(solver, &status));
    EXPECT(!qis_get(solver, "coefficient", found, 2) && distance(found, (double[]){0.2, -0.4}, 2) < 1e-7);
    qis_destroy(solver);
}
END_TEST

START_TEST(bad_calls_get_a_message_and_change_nothing)
{
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0);
    qis_status status = QIS_RUNNING;
    double number = 0;
    EXPECT(qis_add_term(solver, "Z7 X0 Y0", 0, 0) == QIS_BAD_INPUT &&
           strstr(qis_message(solver), "Hermitian"));
    EXPECT(qis_add_term(solver, "Z0", NAN, 0) == QIS_BAD_INPUT &&
           qis_add_term(solver, NULL, 0, 0) == QIS_BAD_INPUT);
    EXPECT(qis_set_option(solver, "metod", "qis") == QIS_BAD_INPUT &&
           strstr(qis_message(solver), "'method'"));
    EXPECT(has_found_truth(solver) && !qis_get(solver, "log_z", &number, 1));
    EXPECT_NEAR(number, log(2 * cosh(1)), 1e-7);
    EXPECT(qis_get(solver, "coefficient", &number, 1) == QIS_BAD_INPUT &&
           qis_get(solver, "luck", &number, 1) == QIS_BAD_INPUT);
    EXPECT(!qis_add_term(solver, "Z0", 0.9, 0) && !qis_solve(solver, &status) && status == QIS_INFEASIBLE);
    EXPECT(!comm_is_root(&world) || !qis_add_term(solver, "Z1", 2, 0));
    EXPECT(qis_solve(solver, &status) == QIS_BAD_INPUT && strstr(qis_message(solver), "outside the range"));
    qis_destroy(solver);
}
END_TEST

START_TEST(every_option_of_infer_is_taken)
{
    for (const Option *option = option_table; option < option_table + OPTION_HELP; option++) {
        qis_solver *solver;
        const char *value = option->kind == VALUE_FLAG              ? "yes"
                            : option->choices                       ? option->choices(1)
                            : option == &option_table[OPTION_SPINS] ? "2"
                            : option == &option_table[OPTION_IONS]  ? "Co2+"
                            : option->kind == VALUE_TEXT            ? "complete:2"
                                                                    : "2";
        EXPECT(!qis_create(MPI_COMM_NULL, &solver));
        EXPECT((qis_set_option(solver, option->name, value) == QIS_OK) ==
               command_has_option(&task_infer.command, (OptionId)(option - option_table)));
        qis_destroy(solver);
    }
}
END_TEST

/* Each bond of an open Ising chain has <Z Z> = -tanh c. */
START_TEST(options_say_how_terms_are_read)
{
    qis_solver *solver;
    qis_status status = QIS_RUNNING;
    double found[3];
    EXPECT(!qis_create(MPI_COMM_WORLD, &solver) && !qis_set_option(solver, "lattice", "chain:3:open") &&
           !qis_set_option(solver, "per-bond", "yes") && !qis_set_option(solver, "site0", "right"));
    EXPECT(!qis_add_term(solver, "ZZ@nn", -2 * tanh(0.4), 0.01) && !qis_add_term(solver, "IIZ", 0, 0.01));
    EXPECT(qis_set_option(solver, "site0", "left") == QIS_BAD_INPUT);
    EXPECT(!qis_set_option(solver, "slack", "3") && !qis_set_option(solver, "refit", "yes") &&
           !qis_solve(solver, &status) && !qis_get(solver, "coefficient", found, 3));
    EXPECT(status == QIS_CONVERGED && distance(found, (double[]){0.4, 0.4, 0}, 3) < 1e-7 &&
           !qis_warning(solver, 0));
    EXPECT(qis_ask(solver, found, &status) == QIS_BAD_INPUT && strstr(qis_message(solver), "refit"));
    qis_destroy(solver);
}
END_TEST

static int interrupt_at_once(void *context, long iteration, double residual)
{
    (void)context, (void)iteration, (void)residual;
    return 1;
}

START_TEST(another_solver_resumes_a_run_file)
{
    char path[64];
    qis_status status = QIS_RUNNING;
    double evaluations = 0;
    snprintf(path, sizeof path, "library-%d.h5", (int)getpid());
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0);
    EXPECT(!qis_set_option(solver, "output", path) && !qis_set_option(solver, "max-iterations", "2") &&
           !qis_solve(solver, &status) && status == QIS_MAX_ITERATIONS);
    EXPECT(strstr(qis_warning(solver, 0), "limit of 2 iterations") && !qis_warning(solver, 1));
    qis_destroy(solver);
    solver = spin_in_a_field(MPI_COMM_WORLD, 0);
    EXPECT(!qis_set_option(solver, "output", path) && qis_solve(solver, &status) == QIS_BAD_INPUT);
    EXPECT(!qis_set_option(solver, "resume", "yes") && !qis_set_option(solver, "wall-time", "0") &&
           !qis_solve(solver, &status) && status == QIS_INTERRUPTED);
    EXPECT(!qis_get(solver, "evaluations", &evaluations, 1) && evaluations == 4);
    EXPECT(!qis_set_option(solver, "wall-time", "1:00:00") && has_found_truth(solver));
    qis_destroy(solver);
    solver = spin_in_a_field(MPI_COMM_WORLD, 0);
    qis_set_progress(solver, interrupt_at_once, NULL);
    EXPECT(!qis_set_option(solver, "output", path) && !qis_set_option(solver, "resume", "yes") &&
           has_found_truth(solver));
    EXPECT(!qis_set_option(solver, "device", "false") && !qis_set_option(solver, "resume", "no") &&
           qis_solve(solver, &status) == QIS_BAD_INPUT);
    qis_destroy(solver);
    EXPECT(!comm_is_root(&world) || remove(path) == 0);
}
END_TEST

/* Sz^2 has the levels 1, 0 and 1, so its value is 2 / (2 + exp D). */
START_TEST(spins_of_any_size_and_the_expansion)
{
    qis_solver *solver = NULL;
    qis_status status = QIS_RUNNING;
    double found[2] = {0}, truncations[2] = {1, 1};
    EXPECT(!qis_create(MPI_COMM_WORLD, &solver) && !qis_set_option(solver, "spins", "1,1/2") &&
           !qis_set_option(solver, "engine", _i ? "expansion" : "auto"));
    EXPECT(qis_add_term(solver, "Z0", 0, 0) == QIS_BAD_INPUT && strstr(qis_message(solver), "spin 1"));
    EXPECT(!qis_add_term(solver, "Sz0^2", 0.4, 0) && !qis_add_term(solver, "Z1", 0.5, 0) &&
           qis_set_option(solver, "spins", "2") == QIS_BAD_INPUT);
    EXPECT(!qis_solve(solver, &status) && status == QIS_CONVERGED &&
           !qis_get(solver, "coefficient", found, 2));
    EXPECT(fabs(found[0] - log(3)) < 1e-7 && fabs(found[1] + atanh(0.5)) < 1e-7);
    EXPECT(_i ? !qis_get(solver, "truncation", truncations, 2) && truncations[0] < 1e-6
              : qis_get(solver, "truncation", truncations, 2) == QIS_BAD_INPUT);
    qis_destroy(solver);
}
END_TEST

static qis_code put_column(qis_solver *solver, const char *name, const char *title, qis_type type,
                           const void *data, size_t rows)
{
    return qis_put_columns(solver, name, &title,
                           &(qis_array){.type = type, .axes = 1, .extent = {rows}, .data = data});
}

START_TEST(simulate_takes_columns_and_gives_every_rank_its_table)
{
    qis_solver *solver;
    qis_status status = QIS_RUNNING;
    qis_array item;
    double values[2], expected[2], log_z = 0;
    static const char *const terms[] = {"X0", "Y0"};
    EXPECT(!qis_create(MPI_COMM_WORLD, &solver));
    EXPECT(!comm_is_root(&world) ||
           (!qis_set_command(solver, "simulate") && !put_column(solver, "h", "term", QIS_STRING, terms, 2) &&
            !put_column(solver, "h", "coefficient", QIS_REAL, TRUTH, 2) && !qis_add_operand(solver, "h") &&
            !qis_set_option(solver, "beta", "2")));
    EXPECT(!qis_solve(solver, &status) && status == QIS_CONVERGED && !qis_get(solver, "value", values, 2) &&
           !qis_get(solver, "log_z", &log_z, 1));
    thermal_values(TRUTH, expected);
    EXPECT(distance(values, expected, 2) < 1e-13);
    EXPECT_NEAR(log_z, log(2 * cosh(1)), 1e-13);
    EXPECT(text_equal(qis_item(solver, QIS_TABLE, 0, &item), "term") && item.type == QIS_TEXT &&
           text_equal((const char *)item.data + item.text_bytes, "Y0") &&
           !qis_item(solver, QIS_TABLE, 2, &item));
    EXPECT(!qis_find(solver, QIS_SUMMARY, "sites", &item) && item.type == QIS_INTEGER &&
           *(const int64_t *)item.data == 1);
    EXPECT(qis_export(solver, "residuals") == QIS_BAD_INPUT &&
           qis_find(solver, QIS_RUN, "none", &item) == QIS_BAD_INPUT);
    qis_destroy(solver);
}
END_TEST

/* Three shots of four are +1, so the mean is 1/2 and the field -atanh(1/2). */
START_TEST(estimate_and_learn_take_an_array)
{
    static const int8_t spins[4][2] = {{1, 1}, {1, -1}, {-1, 1}, {1, -1}};
    qis_solver *solver;
    qis_status status = QIS_RUNNING;
    double found = 0, variance = 0, shots = 0;
    EXPECT(!qis_create(MPI_COMM_WORLD, &solver) && !qis_set_command(solver, _i ? "learn" : "estimate") &&
           !qis_put_array(solver, "shots",
                          &(qis_array){.type = QIS_BYTE, .axes = 2, .extent = {4, 2}, .data = spins}) &&
           !qis_put_text(solver, "terms", "Z0", 2) && !qis_add_operand(solver, "shots") &&
           !qis_set_option(solver, "terms", "terms") && !qis_set_option(solver, "covariance", "yes"));
    qis_interrupt(solver);
    EXPECT(!qis_solve(solver, &status) && status == QIS_INTERRUPTED && !qis_item(solver, QIS_TABLE, 0, NULL));
    EXPECT(!qis_solve(solver, &status) && status == QIS_CONVERGED &&
           !qis_get(solver, _i ? "coefficient" : "value", &found, 1) &&
           !qis_get(solver, "covariance", &variance, 1) && !qis_get(solver, "shots", &shots, 1));
    EXPECT_NEAR(found, _i ? -atanh(0.5) : 0.5, 1e-7);
    EXPECT_NEAR(variance, _i ? 1 / (4 * 0.75) : 0.75 / 4, 1e-6);
    EXPECT(shots == 4 && access("yes", F_OK) != 0);
    qis_destroy(solver);
}
END_TEST

START_TEST(an_exported_column_is_not_taken_for_a_result)
{
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0.01);
    qis_array column;
    double errors[2];
    EXPECT(qis_set_flag(solver, "output", 1) == QIS_BAD_INPUT && !qis_set_flag(solver, "no-errors", 1) &&
           has_found_truth(solver));
    EXPECT(!qis_export(solver, "residuals") && !qis_find(solver, QIS_TABLE, "error", &column) &&
           *(const double *)column.data == 0.01);
    EXPECT(qis_get(solver, "error", errors, 2) == QIS_BAD_INPUT);
    qis_destroy(solver);
}
END_TEST

static qis_solver *with_file(const char *command, const char *path)
{
    qis_solver *solver;
    EXPECT(!qis_create(MPI_COMM_WORLD, &solver) && !qis_set_command(solver, command) &&
           !qis_add_operand(solver, path));
    return solver;
}

START_TEST(a_run_that_had_ended_is_saved_when_it_goes_on)
{
    char path[64];
    snprintf(path, sizeof path, "resumed-%d.h5", (int)getpid());
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0);
    qis_status status = QIS_RUNNING;
    qis_array item;
    EXPECT(!qis_set_option(solver, "output", path) && !qis_set_option(solver, "max-iterations", "1") &&
           !qis_solve(solver, &status));
    qis_destroy(solver);
    solver = with_file("resume", path);
    EXPECT(!qis_solve(solver, &status) && status == QIS_MAX_ITERATIONS &&
           !qis_set_option(solver, "max-iterations", "99") && has_found_truth(solver));
    qis_destroy(solver);
    solver = with_file("show", path);
    EXPECT(!qis_solve(solver, &status) && !qis_find(solver, QIS_SUMMARY, "status", &item) &&
           text_equal(item.data, "converged"));
    qis_destroy(solver);
    EXPECT(!comm_is_root(&world) || remove(path) == 0);
}
END_TEST

START_TEST(inputs_in_memory_are_checked)
{
    qis_solver *solver;
    qis_status status;
    double coefficient;
    EXPECT(!qis_create(MPI_COMM_WORLD, &solver) && qis_set_command(solver, "mesure") == QIS_BAD_INPUT &&
           !qis_set_command(solver, "measure"));
    EXPECT(qis_solve(solver, &status) == QIS_BAD_INPUT && strstr(qis_message(solver), "needs TERMS"));
    EXPECT(qis_add_term(solver, "Z0", 0, 0) == QIS_BAD_INPUT &&
           qis_ask(solver, &coefficient, &status) == QIS_BAD_INPUT);
    EXPECT(put_column(solver, "t", "term", QIS_STRING, NULL, 2) == QIS_BAD_INPUT &&
           put_column(solver, "t", "term", QIS_TEXT, "Z0", 1) == QIS_BAD_INPUT &&
           put_column(solver, "t", "term", (qis_type)9, "Z0", 1) == QIS_BAD_INPUT);
    EXPECT(
        !qis_put_columns(solver, "t", (const char *[]){"term"}, &(qis_array){QIS_TEXT, 1, {2}, 2, "Z0X0"}) &&
        put_column(solver, "t", "value", QIS_REAL, TRUTH, 1) == QIS_BAD_INPUT &&
        qis_put_text(solver, "t", "#", 1) == QIS_BAD_INPUT);
    EXPECT(!qis_add_operand(solver, "t") && qis_add_operand(solver, "t") == QIS_BAD_INPUT &&
           qis_set_command(solver, "fit") == QIS_BAD_INPUT);
    double shots[2];
    EXPECT(!qis_solve(solver, &status) && !qis_get(solver, "shots", shots, 2) && shots[1] == 1000);
    qis_destroy(solver);
}
END_TEST

START_TEST(a_new_command_needs_its_own_operand)
{
    qis_solver *solver;
    qis_status status = QIS_RUNNING;
    EXPECT(!qis_create(MPI_COMM_WORLD, &solver) && qis_solve(solver, &status) == QIS_BAD_INPUT);
    EXPECT(!qis_set_command(solver, "model") && qis_solve(solver, &status) == QIS_BAD_INPUT);
    EXPECT(strstr(qis_message(solver), "qis model needs NAME"));
    qis_destroy(solver);
}
END_TEST

void add_library_tests(TCase *tests)
{
    tcase_add_test(tests, a_new_command_needs_its_own_operand);
    tcase_add_test(tests, simulate_takes_columns_and_gives_every_rank_its_table);
    tcase_add_loop_test(tests, estimate_and_learn_take_an_array, 0, 2);
    tcase_add_test(tests, an_exported_column_is_not_taken_for_a_result);
    tcase_add_test(tests, a_run_that_had_ended_is_saved_when_it_goes_on);
    tcase_add_test(tests, inputs_in_memory_are_checked);
    tcase_add_loop_test(tests, spins_of_any_size_and_the_expansion, 0, 2);
    tcase_add_test(tests, every_option_of_infer_is_taken);
    tcase_add_test(tests, options_say_how_terms_are_read);
    tcase_add_test(tests, another_solver_resumes_a_run_file);
    tcase_add_test(tests, every_rank_gets_the_result_with_its_errors);
    tcase_add_test(tests, progress_interrupts_and_a_further_call_goes_on);
    tcase_add_loop_test(tests, the_caller_brings_the_averages, 0, 4);
    tcase_add_test(tests, a_prior_is_not_fitted_again);
    tcase_add_test(tests, bad_calls_get_a_message_and_change_nothing);
}
