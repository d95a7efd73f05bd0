# QIS_DEPENDENCIES: every library, in the order in which they need each other.
AC_DEFUN([QIS_DEPENDENCIES], [
QIS_CANDIDATES

# A compiler wrapper knows its own MPI, which another on the system must not displace.
AS_IF([test -z "$MPI_LIBS$MPI_CFLAGS$with_mpi"], [AC_CHECK_FUNC([MPI_Init], [MPI_CFLAGS=-DQIS_MPI_FROM_WRAPPER])])
QIS_LIBRARY([mpi], [MPI], [ompi-c mpi-c mpich], [mpi], [mpi.h], [MPI_Init], [libopenmpi-dev])

QIS_LIBRARY([blas], [BLAS], [openblas flexiblas blas], [openblas flexiblas mkl_rt blas], [], [dgemm_], [libopenblas-dev])
AS_CASE([${with_lapack-yes}:$with_blas], [yes:/*], [with_lapack=$with_blas])
QIS_LIBRARY([lapack], [LAPACK], [openblas flexiblas lapack], [openblas flexiblas mkl_rt lapack], [], [dsyevd_],
            [libopenblas-dev], [$BLAS_LIBS])
QIS_LIBRARY([scalapack], [SCALAPACK], [scalapack scalapack-openmpi],
            [scalapack scalapack-openmpi mkl_scalapack_lp64+mkl_blacs_openmpi_lp64], [], [pdsyevd_],
            [libscalapack-openmpi-dev], [$LAPACK_LIBS $BLAS_LIBS $MPI_LIBS])

QIS_LIBRARY([elpa], [ELPA], [elpa elpa_openmp], [elpa elpa_openmp], [elpa/elpa.h], [elpa_init], [libelpa-dev],
            [$SCALAPACK_LIBS $LAPACK_LIBS $BLAS_LIBS $MPI_LIBS])
AS_IF([test $qis_found = yes], [AC_DEFINE([HAVE_ELPA], [1], [ELPA is there.])])

QIS_LIBRARY([hdf5], [HDF5], [hdf5 hdf5-serial], [hdf5 hdf5_serial], [hdf5.h], [H5Fopen], [libhdf5-dev], [$MPI_LIBS])

QIS_LIBRARY([zlib], [ZLIB], [zlib], [z], [zlib.h], [inflateReset], [zlib1g-dev])
QIS_LIBRARY([jansson], [JANSSON], [jansson], [jansson], [jansson.h], [json_loadb], [libjansson-dev])

QIS_LIBRARY([cminpack], [CMINPACK], [cminpack], [cminpack], [cminpack.h], [lmpar], [libcminpack-dev])

QIS_LIBRARY([check], [CHECK], [check], [check], [check.h], [srunner_create], [check])
AM_CONDITIONAL([HAVE_CHECK], [test $qis_found = yes])
])
