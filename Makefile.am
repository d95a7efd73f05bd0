ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(MPI_CFLAGS) $(ELPA_CFLAGS) $(HDF5_CFLAGS) \
    -DLATTICE_DIRECTORY='"$(latticedir)"' -DSOURCE_LATTICES='"$(abs_srcdir)/lattices"'
# ISO C forbids fused multiply-adds unless they are asked for, and the kernels live on them.
AM_CFLAGS = -std=c11 -Wall -Wextra -Wshadow $(WERROR) -ffp-contract=fast

# Everything but the command line. The programs link it whole; libqis shows only qis.h of it.
noinst_LTLIBRARIES = libcore.la
libcore_la_LIBADD = $(ELPA_LIBS) $(SCALAPACK_LIBS) $(LAPACK_LIBS) $(BLAS_LIBS) $(HDF5_LIBS) $(MPI_LIBS)
libcore_la_SOURCES = \
    src/base/error.c src/base/error.h src/base/host.c src/base/host.h src/base/pool.c src/base/pool.h \
    src/base/random.c src/base/random.h src/base/record.c src/base/record.h src/base/text.c \
    src/base/text.h src/base/vector.h \
    src/comm/comm.c src/comm/comm.h src/comm/world.c src/comm/world.h \
    src/model/algebra.c src/model/algebra.h src/model/averages.h src/model/correlators.c \
    src/model/correlators.h src/model/divergence.c src/model/divergence.h src/model/estimator.c \
    src/model/estimator.h src/model/frame.c src/model/frame.h src/model/lattice.c src/model/lattice.h \
    src/model/pauli.c src/model/pauli.h src/model/polynomial.c src/model/polynomial.h src/model/problem.c \
    src/model/problem.h src/model/spin_model.c src/model/spin_model.h src/model/word.c src/model/word.h \
    src/model/divergence/burg.c src/model/divergence/euclidean.c src/model/divergence/fermi_dirac.c \
    src/model/divergence/hellinger.c src/model/divergence/kl.c \
    src/linalg/eigensolver.c src/linalg/eigensolver.h src/linalg/elpa.c src/linalg/fortran.h \
    src/linalg/grid.c src/linalg/grid.h src/linalg/lapack.c src/linalg/matrix.c src/linalg/matrix.h \
    src/linalg/scalapack.c src/linalg/small.c src/linalg/small.h src/linalg/threads.c src/linalg/threads.h \
    src/linalg/workspace.c src/linalg/workspace.h \
    src/engine/assemble.c src/engine/assemble.h src/engine/chebyshev.c src/engine/dense.c \
    src/engine/diagonals.c src/engine/engine.c src/engine/engine.h src/engine/facts.c src/engine/facts.h \
    src/engine/family.c src/engine/family.h src/engine/hessian.c src/engine/hessian.h \
    src/engine/matrices.c src/engine/options.h src/engine/plan.c src/engine/plan.h src/engine/readout.c \
    src/engine/readout.h src/engine/spins.c src/engine/subspace.c src/engine/subspace.h src/engine/tally.c \
    src/engine/tally.h src/engine/term_spectrum.c src/engine/term_spectrum.h src/engine/tracer.c \
    src/engine/tracer.h src/engine/typicality.c src/engine/walsh.c \
    src/engine/sparse/kernel.c src/engine/sparse/kernel.h src/engine/sparse/kernel_avx2.c \
    src/engine/sparse/kernel_avx512.c src/engine/sparse/kernel_portable.c \
    src/engine/sparse/kernel_template.h src/engine/sparse/propagator.c src/engine/sparse/propagator.h \
    src/engine/sparse/series.c src/engine/sparse/series.h src/engine/sparse/spectrum.c \
    src/engine/sparse/spectrum.h src/engine/sparse/stencil.c src/engine/sparse/stencil.h \
    src/engine/sparse/kernel_loops.inc \
    src/method/anderson.c src/method/curvature.c src/method/curvature.h src/method/exact.c \
    src/method/lbfgs.c src/method/line.c src/method/line.h src/method/method.c src/method/method.h \
    src/method/newton.c src/method/parallel.c src/method/qis.c src/method/qis_sequential.c \
    src/method/quadratic.c src/method/quadratic.h src/method/scaling.c src/method/scaling.h \
    src/method/search.c src/method/search.h src/method/secants.c src/method/secants.h \
    src/method/selection.c src/method/selection.h src/method/sequential.c src/method/stopping.c \
    src/method/stopping.h \
    src/io/covariance.c src/io/covariance.h src/io/examples.c src/io/examples.h src/io/fields.c \
    src/io/fields.h src/io/handles.h src/io/header.c src/io/header.h src/io/image.h src/io/image_decode.c \
    src/io/image_encode.c src/io/lattice_file.c src/io/lattice_file.h src/io/lattice_text.c \
    src/io/layout.c src/io/layout.h src/io/number.c src/io/number.h src/io/problem_file.c \
    src/io/problem_file.h src/io/run_file.c src/io/run_file.h src/io/sheet.c src/io/sheet.h src/io/shots.c \
    src/io/shots.h src/io/shots_json.c src/io/source.c src/io/source.h src/io/spin_problem.c \
    src/io/spin_problem.h src/io/storage.c src/io/storage.h src/io/table.c src/io/table.h src/io/term.c \
    src/io/term.h src/io/writer.c src/io/writer.h \
    src/run/checkpoint.c src/run/checkpoint.h src/run/child.c src/run/child.h src/run/crew.c \
    src/run/crew.h src/run/device.c src/run/device.h src/run/fit.c src/run/fit.h src/run/forecast.c \
    src/run/forecast.h src/run/outside.c src/run/outside.h src/run/refit.c src/run/refit.h \
    src/run/response.c src/run/response.h src/run/results.c src/run/results.h src/run/run.c src/run/run.h \
    src/run/sampling.c src/run/sampling.h src/run/settings.c src/run/settings.h src/run/simulation.c \
    src/run/simulation.h src/run/trajectory.c src/run/trajectory.h src/run/uncertainty.c \
    src/run/uncertainty.h src/run/validation.c src/run/validation.h

lib_LTLIBRARIES = libqis.la
include_HEADERS = src/qis.h
libqis_la_SOURCES = src/qis.c
libqis_la_LIBADD = libcore.la
libqis_la_LDFLAGS = -version-info 0:0:0 -no-undefined -export-symbols-regex '^qis_'
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = qis.pc

bin_PROGRAMS = qis
qis_LDADD = libcore.la
qis_SOURCES = \
    src/cli/boost.c src/cli/command.h src/cli/console.c src/cli/console.h src/cli/estimate.c \
    src/cli/export.c src/cli/infer.c src/cli/inputs.c src/cli/inputs.h src/cli/job.c src/cli/job.h \
    src/cli/job_record.c src/cli/job_record.h src/cli/lattice.c src/cli/main.c src/cli/model.c \
    src/cli/option_table.c src/cli/options.c src/cli/options.h src/cli/plan.c src/cli/project.c \
    src/cli/report.c src/cli/report.h src/cli/resume.c src/cli/show.c src/cli/signals.c src/cli/signals.h \
    src/cli/simulate.c

bin_SCRIPTS = qis-plot
qis-plot: src/plot/qis_plot.py Makefile
	$(AM_V_GEN)sed '1s|.*|#!$(PYTHON)|' $(srcdir)/src/plot/qis_plot.py >$@ && chmod +x $@

man1_MANS = qis.1
dist_man1_MANS = docs/qis-plot.1
qis.1: docs/qis.1.sh qis$(EXEEXT)
	$(AM_V_GEN)$(SHELL) $(srcdir)/docs/qis.1.sh ./qis$(EXEEXT) >$@.new && mv $@.new $@

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = src/cli/completion/qis

latticedir = $(pkgdatadir)/lattices
dist_lattice_DATA = \
    lattices/chain.cell lattices/cubic.cell lattices/honeycomb.cell lattices/kagome.cell \
    lattices/ladder.cell lattices/pyrochlore.cell lattices/square.cell lattices/triangular.cell

jobsdir = $(pkgdatadir)/jobs
dist_jobs_SCRIPTS = \
    jobs/array.slurm jobs/infer.pbs jobs/infer.slurm

examplesdir = $(pkgdatadir)/data
dist_examples_DATA = \
    data/cold7.data.csv data/cold7.hamiltonian.csv data/ising12.data.csv data/ising12.hamiltonian.csv \
    data/ising14.data.csv data/ising14.hamiltonian.csv data/kagome12.data.csv \
    data/kagome12.hamiltonian.csv data/ladder6.data.csv data/ladder6.hamiltonian.csv data/local10.data.csv \
    data/local10.hamiltonian.csv data/local4.data.csv data/local4.hamiltonian.csv data/qbm12.data.csv \
    data/qbm12.hamiltonian.csv data/tfim16.data.csv data/tfim16.hamiltonian.csv data/tfim20.data.csv \
    data/tfim20.hamiltonian.csv data/tfim24.data.csv data/tfim24.hamiltonian.csv data/two_problems.c
dist_examples_SCRIPTS = \
    data/variational_device.py

dist_doc_DATA = README.md
manualdir = $(docdir)/docs
dist_manual_DATA = \
    docs/algorithms.md docs/architecture.md docs/cluster.md docs/engines.md docs/input.md docs/library.md \
    docs/noise.md docs/performance.md docs/reference.md docs/run-file.md docs/tutorial.md docs/run.png

CLEANFILES = qis-plot qis.1 $(EXTRA_PROGRAMS)
EXTRA_DIST = quickstart docs/qis.1.sh src/plot/qis_plot.py $(test_files)

include tests/tests.am
