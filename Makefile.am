ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(MPI_CFLAGS) $(ELPA_CFLAGS) $(HDF5_CFLAGS) $(ZLIB_CFLAGS) $(JANSSON_CFLAGS) \
    $(CMINPACK_CFLAGS) $(CERF_CFLAGS) -DLATTICE_DIRECTORY='"$(latticedir)"' -DSOURCE_LATTICES='"$(abs_srcdir)/lattices"'
# ISO C forbids fused multiply-adds unless they are asked for, and the kernels live on them.
AM_CFLAGS = -std=c11 -Wall -Wextra -Wshadow $(WERROR) -ffp-contract=fast

# Everything but the command line. The programs link it whole; libqis shows only qis.h of it.
noinst_LTLIBRARIES = libcore.la
# Not its LIBADD, from which libtool would pass on no linker options.
core = libcore.la $(ELPA_LIBS) $(SCALAPACK_LIBS) $(LAPACK_LIBS) $(BLAS_LIBS) $(HDF5_LIBS) $(ZLIB_LIBS) \
    $(JANSSON_LIBS) $(CMINPACK_LIBS) $(CERF_LIBS) $(MPI_LIBS)
libcore_la_SOURCES = \
    src/base/error.c src/base/error.h \
    src/base/host.c src/base/host.h \
    src/base/message.c src/base/message.h \
    src/base/pool.c src/base/pool.h \
    src/base/random.c src/base/random.h \
    src/base/record.c src/base/record.h \
    src/base/text.c src/base/text.h \
    src/base/vector.h \
    src/comm/comm.c src/comm/comm.h \
    src/comm/launcher.c src/comm/launcher.h \
    src/comm/open_mpi.c src/comm/open_mpi.h \
    src/comm/work_queue.c src/comm/work_queue.h \
    src/comm/world.c src/comm/world.h \
    src/commands/exports.c src/commands/exports.h \
    src/commands/list.c src/commands/list.h \
    src/commands/report.c src/commands/report.h \
    src/commands/each/estimate.c \
    src/commands/each/export.c \
    src/commands/each/lattice.c \
    src/commands/each/measure.c \
    src/commands/each/model.c \
    src/commands/each/paulis.c \
    src/commands/each/plan.c \
    src/commands/each/show.c \
    src/engine/engine.h \
    src/engine/evaluator.h \
    src/engine/list.c src/engine/list.def src/engine/list.h \
    src/engine/options.c src/engine/options.h \
    src/engine/plan.c src/engine/plan.h \
    src/engine/planner.c src/engine/planner.h \
    src/engine/request.h \
    src/engine/sampling.c src/engine/sampling.h \
    src/engine/algorithms/chebyshev.c src/engine/algorithms/chebyshev.h \
    src/engine/algorithms/eigensystem.c src/engine/algorithms/eigensystem.h \
    src/engine/algorithms/spectral_bounds.c src/engine/algorithms/spectral_bounds.h \
    src/engine/algorithms/kubo/filter.c src/engine/algorithms/kubo/filter.h \
    src/engine/algorithms/kubo/gram.c src/engine/algorithms/kubo/gram.h \
    src/engine/algorithms/kubo/kubo.c src/engine/algorithms/kubo/kubo.h \
    src/engine/algorithms/kubo/trace_vectors.c src/engine/algorithms/kubo/trace_vectors.h \
    src/engine/algorithms/thermal/dense_trace.c src/engine/algorithms/thermal/dense_trace.h \
    src/engine/algorithms/thermal/driver.c src/engine/algorithms/thermal/driver.h \
    src/engine/algorithms/thermal/sampled_hessian.c src/engine/algorithms/thermal/sampled_hessian.h \
    src/engine/algorithms/thermal/series_trace.c src/engine/algorithms/thermal/series_trace.h \
    src/engine/algorithms/thermal/thermal_averages.c src/engine/algorithms/thermal/thermal_averages.h \
    src/engine/algorithms/thermal/thermal_sums.c src/engine/algorithms/thermal/thermal_sums.h \
    src/engine/algorithms/thermal/trace.c src/engine/algorithms/thermal/trace.h \
    src/engine/blocks/blocks.c \
    src/engine/blocks/classical.c \
    src/engine/blocks/costs.c src/engine/blocks/costs.h \
    src/engine/blocks/diagonalise.c \
    src/engine/blocks/series.c \
    src/engine/blocks/traces.h \
    src/engine/chebyshev/chebyshev.c \
    src/engine/classical/centring.c src/engine/classical/centring.h \
    src/engine/classical/chunk.c src/engine/classical/chunk.h \
    src/engine/classical/request.h \
    src/engine/common/external_averages.c src/engine/common/external_averages.h \
    src/engine/common/hessian.c src/engine/common/hessian.h \
    src/engine/common/operator_spectra.c src/engine/common/operator_spectra.h \
    src/engine/common/subnormal.c src/engine/common/subnormal.h \
    src/engine/curves/curve_engine.h \
    src/engine/curves/curves.c src/engine/curves/curves.h \
    src/engine/curves/error_estimates.c src/engine/curves/error_estimates.h \
    src/engine/curves/fixed_levels.c src/engine/curves/fixed_levels.h \
    src/engine/curves/molecular_field.c src/engine/curves/molecular_field.h \
    src/engine/curves/pass.c src/engine/curves/pass.h \
    src/engine/curves/preparation.c src/engine/curves/preparation.h \
    src/engine/curves/request.h \
    src/engine/curves/spectrum_list.c src/engine/curves/spectrum_list.h \
    src/engine/curves/work_items.c src/engine/curves/work_items.h \
    src/engine/curves/zeeman_blocks.c src/engine/curves/zeeman_blocks.h \
    src/engine/curves/spectroscopy/doublets.c src/engine/curves/spectroscopy/doublets.h \
    src/engine/curves/spectroscopy/level_table.c src/engine/curves/spectroscopy/level_table.h \
    src/engine/curves/spectroscopy/line_shape.c src/engine/curves/spectroscopy/line_shape.h \
    src/engine/curves/spectroscopy/scattering.c src/engine/curves/spectroscopy/scattering.h \
    src/engine/curves/sums/boltzmann_sums.c src/engine/curves/sums/boltzmann_sums.h \
    src/engine/curves/sums/levels.c src/engine/curves/sums/levels.h \
    src/engine/curves/sums/sector_job.c src/engine/curves/sums/sector_job.h \
    src/engine/curves/sums/sector_sums.c src/engine/curves/sums/sector_sums.h \
    src/engine/curves/sums/transitions.c src/engine/curves/sums/transitions.h \
    src/engine/dense/dense.c src/engine/dense/dense.h \
    src/engine/dense/diagonalise.c \
    src/engine/dense/traces.h \
    src/engine/dense/walsh.c \
    src/engine/device/device.c \
    src/engine/device/shell_command.c src/engine/device/shell_command.h \
    src/engine/diagonals/diagonals.c \
    src/engine/expansion/cluster_problem.c src/engine/expansion/cluster_problem.h \
    src/engine/expansion/expansion.c src/engine/expansion/expansion.h \
    src/engine/expansion/forward.c src/engine/expansion/forward.h \
    src/engine/expansion/graph_hash.c src/engine/expansion/graph_hash.h \
    src/engine/expansion/inverse_hessian.c src/engine/expansion/inverse_hessian.h \
    src/engine/expansion/link_operators.c src/engine/expansion/link_operators.h \
    src/engine/expansion/by_order/lattice_constants.c src/engine/expansion/by_order/lattice_constants.h \
    src/engine/expansion/by_order/phase_check.c src/engine/expansion/by_order/phase_check.h \
    src/engine/expansion/by_order/truncation_error.c src/engine/expansion/by_order/truncation_error.h \
    src/engine/expansion/evidence/correlation_range.c src/engine/expansion/evidence/correlation_range.h \
    src/engine/expansion/evidence/correlations.c src/engine/expansion/evidence/correlations.h \
    src/engine/expansion/evidence/decay.c src/engine/expansion/evidence/decay.h \
    src/engine/expansion/evidence/identity_products.c src/engine/expansion/evidence/identity_products.h \
    src/engine/expansion/evidence/mean_field.c src/engine/expansion/evidence/mean_field.h \
    src/engine/expansion/evidence/reversed_phase.c src/engine/expansion/evidence/reversed_phase.h \
    src/engine/expansion/evidence/site_state.c src/engine/expansion/evidence/site_state.h \
    src/engine/expansion/evidence/spin_waves.c src/engine/expansion/evidence/spin_waves.h \
    src/engine/expansion/series/batch.c src/engine/expansion/series/batch.h \
    src/engine/expansion/series/candidates.c src/engine/expansion/series/candidates.h \
    src/engine/expansion/series/growth.c src/engine/expansion/series/growth.h \
    src/engine/expansion/series/isomorphic.c src/engine/expansion/series/isomorphic.h \
    src/engine/expansion/series/series.c src/engine/expansion/series/series.h \
    src/engine/expansion/series/sources.c src/engine/expansion/series/sources.h \
    src/engine/expansion/series/truncation.c src/engine/expansion/series/truncation.h \
    src/engine/matrices/matrices.c \
    src/engine/matrices/operator_matrices.c src/engine/matrices/operator_matrices.h \
    src/engine/matrices/subspace.c src/engine/matrices/subspace.h \
    src/engine/montecarlo/chain.c src/engine/montecarlo/chain.h \
    src/engine/montecarlo/ground_state.c src/engine/montecarlo/ground_state.h \
    src/engine/montecarlo/matching.c src/engine/montecarlo/matching.h \
    src/engine/montecarlo/montecarlo.c \
    src/engine/montecarlo/run_averages.c src/engine/montecarlo/run_averages.h \
    src/engine/montecarlo/tempering.c src/engine/montecarlo/tempering.h \
    src/engine/pseudolikelihood/blocks.c src/engine/pseudolikelihood/blocks.h \
    src/engine/pseudolikelihood/hessian.c src/engine/pseudolikelihood/hessian.h \
    src/engine/pseudolikelihood/pass.c src/engine/pseudolikelihood/pass.h \
    src/engine/pseudolikelihood/pseudolikelihood.c src/engine/pseudolikelihood/pseudolikelihood.h \
    src/engine/pseudolikelihood/records.c \
    src/engine/pseudolikelihood/sandwich.c src/engine/pseudolikelihood/sandwich.h \
    src/engine/pseudolikelihood/score_tests.c src/engine/pseudolikelihood/score_tests.h \
    src/engine/pseudolikelihood/screening.c src/engine/pseudolikelihood/screening.h \
    src/engine/schedule/rank_groups.c src/engine/schedule/rank_groups.h \
    src/engine/schedule/schedule.c src/engine/schedule/schedule.h \
    src/engine/sector/block_sector.c src/engine/sector/block_sector.h \
    src/engine/sector/block_store.c src/engine/sector/block_store.h \
    src/engine/sector/pauli_sector.c src/engine/sector/pauli_sector.h \
    src/engine/sector/pivot_levels.c src/engine/sector/pivot_levels.h \
    src/engine/sector/sector.c src/engine/sector/sector.h \
    src/engine/sparse/stencil.c src/engine/sparse/stencil.h \
    src/engine/sparse/kernels/avx2.c \
    src/engine/sparse/kernels/avx512.c \
    src/engine/sparse/kernels/kernel.c src/engine/sparse/kernels/kernel.h \
    src/engine/sparse/kernels/list.c src/engine/sparse/kernels/list.h \
    src/engine/sparse/kernels/loops.inc \
    src/engine/sparse/kernels/portable.c \
    src/engine/sparse/kernels/shot_loops.inc \
    src/engine/sparse/kernels/sparse_loops.inc \
    src/engine/sparse/kernels/template.h \
    src/engine/spins/series_costs.c src/engine/spins/series_costs.h \
    src/engine/spins/spins.c src/engine/spins/spins.h \
    src/engine/spins/workload.c src/engine/spins/workload.h \
    src/engine/typicality/typicality.c \
    src/io/bytes/npy.c src/io/bytes/npy.h \
    src/io/bytes/stream.c src/io/bytes/stream.h \
    src/io/bytes/whole_file.c src/io/bytes/whole_file.h \
    src/io/comments/site_order.c src/io/comments/site_order.h \
    src/io/comments/statements.c src/io/comments/statements.h \
    src/io/curves/comment_values.c src/io/curves/comment_values.h \
    src/io/curves/curve_blocks.c src/io/curves/curve_blocks.h \
    src/io/curves/curve_file.c src/io/curves/curve_file.h \
    src/io/curves/curve_grid.c src/io/curves/curve_grid.h \
    src/io/curves/curve_layout.c src/io/curves/curve_layout.h \
    src/io/curves/curve_points.c src/io/curves/curve_points.h \
    src/io/curves/heading.c src/io/curves/heading.h \
    src/io/curves/spectrum_columns.c src/io/curves/spectrum_columns.h \
    src/io/curves/units.c src/io/curves/units.h \
    src/io/hdf5/handles.h \
    src/io/hdf5/image.h \
    src/io/hdf5/image_decode.c \
    src/io/hdf5/image_encode.c \
    src/io/hdf5/run_file.c src/io/hdf5/run_file.h \
    src/io/hdf5/storage.c src/io/hdf5/storage.h \
    src/io/lattices/edges.c src/io/lattices/edges.h \
    src/io/lattices/lattice_file.c src/io/lattices/lattice_file.h \
    src/io/memory/buffer_file.c src/io/memory/buffer_file.h \
    src/io/memory/memory_inputs.c src/io/memory/memory_inputs.h \
    src/io/output/output.c src/io/output/output.h \
    src/io/shots/basis_plan.c src/io/shots/basis_plan.h \
    src/io/shots/outcomes.c src/io/shots/outcomes.h \
    src/io/shots/reader.c src/io/shots/reader.h \
    src/io/shots/readout.c src/io/shots/readout.h \
    src/io/shots/roles.c src/io/shots/roles.h \
    src/io/shots/shots.c src/io/shots/shots.h \
    src/io/shots/weights.c src/io/shots/weights.h \
    src/io/shots/formats/column_layout.c src/io/shots/formats/column_layout.h \
    src/io/shots/formats/formats.h \
    src/io/shots/formats/guess_roles.c src/io/shots/formats/guess_roles.h \
    src/io/shots/formats/header.c src/io/shots/formats/header.h \
    src/io/shots/formats/joint_keys.c src/io/shots/formats/joint_keys.h \
    src/io/shots/formats/json.c \
    src/io/shots/formats/preview.c src/io/shots/formats/preview.h \
    src/io/shots/formats/table.c \
    src/io/tables/columns.h \
    src/io/tables/conditions.c src/io/tables/conditions.h \
    src/io/tables/context.c src/io/tables/context.h \
    src/io/tables/covariance.c src/io/tables/covariance.h \
    src/io/tables/device_reply.c src/io/tables/device_reply.h \
    src/io/tables/extra_columns.c src/io/tables/extra_columns.h \
    src/io/tables/header.c src/io/tables/header.h \
    src/io/tables/layout.c src/io/tables/layout.h \
    src/io/tables/raw_table.c src/io/tables/raw_table.h \
    src/io/tables/site_spins.c src/io/tables/site_spins.h \
    src/io/tables/table.c src/io/tables/table.h \
    src/io/tables/dialects/dialects.h \
    src/io/tables/dialects/json.c \
    src/io/tables/dialects/json_rows.c src/io/tables/dialects/json_rows.h \
    src/io/tables/dialects/matrix.c \
    src/io/tables/dialects/observables.c \
    src/io/tables/dialects/printed_sum.c \
    src/io/terms/bare_terms.c src/io/terms/bare_terms.h \
    src/io/terms/members.c src/io/terms/members.h \
    src/io/terms/parameter.c src/io/terms/parameter.h \
    src/io/terms/spelling.c src/io/terms/spelling.h \
    src/io/terms/spin_text.c src/io/terms/spin_text.h \
    src/io/terms/term.c src/io/terms/term.h \
    src/io/text/builder.h \
    src/io/text/decimal_marks.c src/io/text/decimal_marks.h \
    src/io/text/fields.c src/io/text/fields.h \
    src/io/text/literal.c src/io/text/literal.h \
    src/io/text/names.c src/io/text/names.h \
    src/io/text/number.c src/io/text/number.h \
    src/io/text/reopen.c src/io/text/reopen.h \
    src/io/text/source.c src/io/text/source.h \
    src/io/text/writer.c src/io/text/writer.h \
    src/linalg/conjugate_gradients.c src/linalg/conjugate_gradients.h \
    src/linalg/covariance.c src/linalg/covariance.h \
    src/linalg/fortran.h \
    src/linalg/grid.c src/linalg/grid.h \
    src/linalg/matrix.c src/linalg/matrix.h \
    src/linalg/small.c src/linalg/small.h \
    src/linalg/threads.c src/linalg/threads.h \
    src/linalg/eigensolvers/eigensolver.c src/linalg/eigensolvers/eigensolver.h \
    src/linalg/eigensolvers/elpa.c \
    src/linalg/eigensolvers/lapack.c \
    src/linalg/eigensolvers/list.c src/linalg/eigensolvers/list.h \
    src/linalg/eigensolvers/scalapack.c \
    src/linalg/eigensolvers/workspace.c src/linalg/eigensolvers/workspace.h \
    src/method/line_search.c src/method/line_search.h \
    src/method/list.c src/method/list.def src/method/list.h \
    src/method/method.h \
    src/method/search.c src/method/search.h \
    src/method/stopping.c src/method/stopping.h \
    src/method/two_loop.c src/method/two_loop.h \
    src/method/accelerated/anderson.c \
    src/method/accelerated/curvature.c src/method/accelerated/curvature.h \
    src/method/accelerated/lbfgs.c \
    src/method/accelerated/newton.c \
    src/method/accelerated/quadratic.c src/method/accelerated/quadratic.h \
    src/method/accelerated/secants.c src/method/accelerated/secants.h \
    src/method/convex/minimiser.c src/method/convex/minimiser.h \
    src/method/paper/exact.c \
    src/method/paper/scaling.c src/method/paper/scaling.h \
    src/method/paper/selection.c src/method/paper/selection.h \
    src/method/squares/descent.c src/method/squares/descent.h \
    src/model/averages.h \
    src/model/divergence.c src/model/divergence.h \
    src/model/problem.c src/model/problem.h \
    src/model/term_matrix.c src/model/term_matrix.h \
    src/model/term_spectrum.c src/model/term_spectrum.h \
    src/model/blocks/magnet.c src/model/blocks/magnet.h \
    src/model/blocks/operator_string.c src/model/blocks/operator_string.h \
    src/model/blocks/permutations.c src/model/blocks/permutations.h \
    src/model/blocks/sector.c src/model/blocks/sector.h \
    src/model/blocks/sparse.c src/model/blocks/sparse.h \
    src/model/blocks/symmetry.c src/model/blocks/symmetry.h \
    src/model/check/far_pairs.c src/model/check/far_pairs.h \
    src/model/check/model_products.c src/model/check/model_products.h \
    src/model/check/residual_sums.c src/model/check/residual_sums.h \
    src/model/check/unfitted.c src/model/check/unfitted.h \
    src/model/clusters/chordless_loops.c src/model/clusters/chordless_loops.h \
    src/model/clusters/convex_hull.c src/model/clusters/convex_hull.h \
    src/model/clusters/crossed_loops.c src/model/clusters/crossed_loops.h \
    src/model/clusters/graph.c src/model/clusters/graph.h \
    src/model/clusters/shells.c src/model/clusters/shells.h \
    src/model/clusters/site_set.c src/model/clusters/site_set.h \
    src/model/clusters/source_paths.c src/model/clusters/source_paths.h \
    src/model/curves/corrections.c src/model/curves/corrections.h \
    src/model/curves/curves.h \
    src/model/curves/instrument.c src/model/curves/instrument.h \
    src/model/curves/quantities.c src/model/curves/quantities.h \
    src/model/curves/rotations.c src/model/curves/rotations.h \
    src/model/curves/smoothing.c src/model/curves/smoothing.h \
    src/model/curves/spin_system.c src/model/curves/spin_system.h \
    src/model/curves/stored_curves.c src/model/curves/stored_curves.h \
    src/model/lattices/lattice.c src/model/lattices/lattice.h \
    src/model/lattices/spin_model.c src/model/lattices/spin_model.h \
    src/model/lattices/torus.c src/model/lattices/torus.h \
    src/model/operators/ions.c src/model/operators/ions.h \
    src/model/operators/pauli.c src/model/operators/pauli.h \
    src/model/operators/polynomial.c src/model/operators/polynomial.h \
    src/model/operators/site_map.c src/model/operators/site_map.h \
    src/model/operators/spin_list.c src/model/operators/spin_list.h \
    src/model/operators/stevens.c src/model/operators/stevens.h \
    src/model/operators/tensor.c src/model/operators/tensor.h \
    src/model/operators/term_list.c src/model/operators/term_list.h \
    src/model/operators/term_store.c src/model/operators/term_store.h \
    src/model/records/cover.c src/model/records/cover.h \
    src/model/records/design.c src/model/records/design.h \
    src/model/records/imperfections.h \
    src/model/records/packed_shots.c src/model/records/packed_shots.h \
    src/model/records/row_set.c src/model/records/row_set.h \
    src/model/symmetry/algebra.c src/model/symmetry/algebra.h \
    src/model/symmetry/assemble.c src/model/symmetry/assemble.h \
    src/model/symmetry/correlators.c src/model/symmetry/correlators.h \
    src/model/symmetry/frame.c src/model/symmetry/frame.h \
    src/model/symmetry/word.c src/model/symmetry/word.h \
    src/options/list.def \
    src/options/option_table.c src/options/option_table.h \
    src/options/options.c src/options/options.h \
    src/options/settings.c src/options/settings.h \
    src/run/command.c src/run/command.h \
    src/run/control.c src/run/control.h \
    src/run/run.c src/run/run.h \
    src/run/schedule.c src/run/schedule.h \
    src/run/start.c src/run/start.h \
    src/run/task.c src/run/task.h \
    src/run/workers.c src/run/workers.h \
    src/stats/boundary.c src/stats/boundary.h \
    src/stats/diagnosis.c src/stats/diagnosis.h \
    src/stats/distributions.c src/stats/distributions.h \
    src/stats/estimator.c src/stats/estimator.h \
    src/stats/goodness.c src/stats/goodness.h \
    src/stats/refit.c src/stats/refit.h \
    src/stats/shot_order.c src/stats/shot_order.h \
    src/stats/shot_sequence.c src/stats/shot_sequence.h \
    src/stats/validation.c src/stats/validation.h \
    src/stats/weight_bias.c src/stats/weight_bias.h \
    src/stats/bars/hessian_samples.c src/stats/bars/hessian_samples.h \
    src/stats/bars/response.c src/stats/bars/response.h \
    src/stats/bars/store.c src/stats/bars/store.h \
    src/stats/bars/uncertainty.c src/stats/bars/uncertainty.h \
    src/tasks/list.c src/tasks/list.def src/tasks/list.h \
    src/tasks/tasks.h \
    src/tasks/boost/boost.c \
    src/tasks/boost/examples.c src/tasks/boost/examples.h \
    src/tasks/common/forecast.c src/tasks/common/forecast.h \
    src/tasks/common/inputs.c src/tasks/common/inputs.h \
    src/tasks/common/series_growth.c src/tasks/common/series_growth.h \
    src/tasks/common/spin_problem.c src/tasks/common/spin_problem.h \
    src/tasks/common/start_table.c src/tasks/common/start_table.h \
    src/tasks/common/tables.c src/tasks/common/tables.h \
    src/tasks/common/trajectory.c src/tasks/common/trajectory.h \
    src/tasks/common/check/measurement.c src/tasks/common/check/measurement.h \
    src/tasks/common/check/patches.c src/tasks/common/check/patches.h \
    src/tasks/common/check/predictions.c src/tasks/common/check/predictions.h \
    src/tasks/common/check/shot_check.c src/tasks/common/check/shot_check.h \
    src/tasks/common/check/verdict.c src/tasks/common/check/verdict.h \
    src/tasks/common/classical/likelihood_errors.c src/tasks/common/classical/likelihood_errors.h \
    src/tasks/common/classical/missing_outcomes.c src/tasks/common/classical/missing_outcomes.h \
    src/tasks/common/classical/moment_matching.c src/tasks/common/classical/moment_matching.h \
    src/tasks/common/classical/stages.c src/tasks/common/classical/stages.h \
    src/tasks/common/classical/state.c src/tasks/common/classical/state.h \
    src/tasks/common/search/lambda_solver.c src/tasks/common/search/lambda_solver.h \
    src/tasks/common/search/starting_point.c src/tasks/common/search/starting_point.h \
    src/tasks/curve/correction_rows.c src/tasks/curve/correction_rows.h \
    src/tasks/curve/curve.c \
    src/tasks/curve/curve_inputs.c src/tasks/curve/curve_inputs.h \
    src/tasks/curve/curve_model.c src/tasks/curve/curve_model.h \
    src/tasks/curve/curve_options.c src/tasks/curve/curve_options.h \
    src/tasks/curve/curve_problem.c src/tasks/curve/curve_problem.h \
    src/tasks/curve/curve_report.c src/tasks/curve/curve_report.h \
    src/tasks/curve/g_rows.c src/tasks/curve/g_rows.h \
    src/tasks/curve/level_report.c src/tasks/curve/level_report.h \
    src/tasks/curve/record_curves.c src/tasks/curve/record_curves.h \
    src/tasks/curve/refinement.c src/tasks/curve/refinement.h \
    src/tasks/curve/spectroscopy_problem.c src/tasks/curve/spectroscopy_problem.h \
    src/tasks/fit/chi2_profile.c src/tasks/fit/chi2_profile.h \
    src/tasks/fit/curie.c src/tasks/fit/curie.h \
    src/tasks/fit/curve_fit.c src/tasks/fit/curve_fit.h \
    src/tasks/fit/fit.c \
    src/tasks/fit/fit_covariance.c src/tasks/fit/fit_covariance.h \
    src/tasks/fit/fit_verdict.c src/tasks/fit/fit_verdict.h \
    src/tasks/fit/forecast.c src/tasks/fit/forecast.h \
    src/tasks/fit/held_out.c src/tasks/fit/held_out.h \
    src/tasks/fit/minima.c src/tasks/fit/minima.h \
    src/tasks/fit/misfit_causes.c src/tasks/fit/misfit_causes.h \
    src/tasks/fit/multistart.c src/tasks/fit/multistart.h \
    src/tasks/fit/point_weights.c src/tasks/fit/point_weights.h \
    src/tasks/fit/relabelling.c src/tasks/fit/relabelling.h \
    src/tasks/fit/residuals.c src/tasks/fit/residuals.h \
    src/tasks/fit/scatter.c src/tasks/fit/scatter.h \
    src/tasks/fit/search_stage.c src/tasks/fit/search_stage.h \
    src/tasks/fit/spectrum_scales.c src/tasks/fit/spectrum_scales.h \
    src/tasks/fit/spectrum_search.c src/tasks/fit/spectrum_search.h \
    src/tasks/fit/standard_frame.c src/tasks/fit/standard_frame.h \
    src/tasks/fit/trend.c src/tasks/fit/trend.h \
    src/tasks/fit/whitening.c src/tasks/fit/whitening.h \
    src/tasks/infer/forecast.c src/tasks/infer/forecast.h \
    src/tasks/infer/infer.c \
    src/tasks/infer/stages.c src/tasks/infer/stages.h \
    src/tasks/infer/expansion/cluster_fit.c src/tasks/infer/expansion/cluster_fit.h \
    src/tasks/infer/expansion/expansion_fit.c src/tasks/infer/expansion/expansion_fit.h \
    src/tasks/infer/expansion/first_guess.c src/tasks/infer/expansion/first_guess.h \
    src/tasks/infer/expansion/inversion.c src/tasks/infer/expansion/inversion.h \
    src/tasks/infer/expansion/search_limits.c src/tasks/infer/expansion/search_limits.h \
    src/tasks/infer/expansion/tied_truncation.c src/tasks/infer/expansion/tied_truncation.h \
    src/tasks/infer/expansion/trial_run.c src/tasks/infer/expansion/trial_run.h \
    src/tasks/learn/learn.c \
    src/tasks/learn/pseudolikelihood_fit.c src/tasks/learn/pseudolikelihood_fit.h \
    src/tasks/learn/shot_inputs.c src/tasks/learn/shot_inputs.h \
    src/tasks/learn/shot_problem.c src/tasks/learn/shot_problem.h \
    src/tasks/learn/term_selection.c src/tasks/learn/term_selection.h \
    src/tasks/project/problem_file.c src/tasks/project/problem_file.h \
    src/tasks/project/project.c \
    src/tasks/simulate/component.c src/tasks/simulate/component.h \
    src/tasks/simulate/drawn_shots.c src/tasks/simulate/drawn_shots.h \
    src/tasks/simulate/simulate.c \
    src/tasks/simulate/stages.c src/tasks/simulate/stages.h

lib_LTLIBRARIES = libqis.la
include_HEADERS = src/qis.h
libqis_la_SOURCES = \
    src/library/ask_tell.c \
    src/library/inputs.c \
    src/library/results.c \
    src/library/solve.c \
    src/library/solver.c src/library/solver.h
libqis_la_LIBADD = $(core)
libqis_la_LDFLAGS = -version-info 3:0:3 -no-undefined -export-symbols-regex '^qis_'
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = qis.pc

bin_PROGRAMS = qis
qis_LDADD = $(core)
qis_SOURCES = \
    src/cli/arguments.c src/cli/arguments.h \
    src/cli/console.c src/cli/console.h \
    src/cli/help.c src/cli/help.h \
    src/cli/main.c \
    src/cli/job/job.c src/cli/job/job.h \
    src/cli/job/signals.c src/cli/job/signals.h

include src/python/python.am

man1_MANS = qis.1
dist_man1_MANS = docs/qis-plot.1
qis.1: docs/qis.1.sh qis$(EXEEXT)
	$(AM_V_GEN)$(SHELL) $(srcdir)/docs/qis.1.sh ./qis$(EXEEXT) >$@.new && mv $@.new $@

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = src/cli/completion/qis

latticedir = $(pkgdatadir)/lattices
dist_lattice_DATA = \
    lattices/alternating.cell \
    lattices/chain.cell lattices/cubic.cell lattices/honeycomb.cell lattices/kagome.cell \
    lattices/ladder.cell lattices/pyrochlore.cell lattices/square.cell lattices/triangular.cell

jobsdir = $(pkgdatadir)/jobs
dist_jobs_SCRIPTS = \
    jobs/array.slurm jobs/fit.slurm jobs/infer.pbs jobs/infer.slurm
dist_jobs_DATA = jobs/qis.def
spackdir = $(jobsdir)/spack
dist_spack_DATA = jobs/spack/package.py

examplesdir = $(pkgdatadir)/data
dist_examples_DATA = \
    data/chiral12.data.csv data/chiral12.hamiltonian.csv data/cold7.data.csv data/cold7.hamiltonian.csv \
    data/haldane8.data.csv data/haldane8.hamiltonian.csv data/ising12.data.csv data/ising12.hamiltonian.csv \
    data/ising14.data.csv data/ising14.hamiltonian.csv data/kagome12.data.csv data/kagome12.hamiltonian.csv \
    data/ladder6.data.csv data/ladder6.hamiltonian.csv data/local10.data.csv data/local10.hamiltonian.csv \
    data/local4.data.csv data/local4.hamiltonian.csv data/mixed5.data.csv data/mixed5.hamiltonian.csv \
    data/pairs10.data.csv data/pairs10.hamiltonian.csv \
    data/qbm12.data.csv data/qbm12.hamiltonian.csv data/tfim16.data.csv data/tfim16.hamiltonian.csv \
    data/tfim20.data.csv data/tfim20.hamiltonian.csv data/tfim24.data.csv data/tfim24.hamiltonian.csv \
    data/tiles576.data.csv data/tiles576.hamiltonian.csv data/fit_curve.c data/two_problems.c
dist_examples_SCRIPTS = \
    data/variational_device.py

dist_doc_DATA = README.md
manualdir = $(docdir)/docs
dist_manual_DATA = \
    docs/algorithms.md docs/architecture.md docs/cluster.md docs/curves.md docs/engines.md docs/expansion.md \
    docs/imperfect.md docs/ions.md docs/learn.md docs/python.md \
    docs/input.md docs/library.md docs/noise.md docs/performance.md docs/records.md \
    docs/reference.md docs/run-file.md docs/spins.md docs/tutorial.md \
    docs/curves.png docs/levels.png docs/run.png

CLEANFILES = qis-plot qis.1 $(EXTRA_PROGRAMS)
EXTRA_DIST = quickstart docs/qis.1.sh $(python_files) $(test_files)

include tests/tests.am
