# QIS_DEPENDENCIES: every library, in the order in which they need each other.
AC_DEFUN([QIS_DEPENDENCIES], [
QIS_CANDIDATES

# A compiler wrapper knows its own MPI, which another on the system must not displace.
AS_IF([test -z "$MPI_LIBS$MPI_CFLAGS$with_mpi"], [AC_CHECK_FUNC([MPI_Init], [MPI_CFLAGS=-DQIS_MPI_FROM_WRAPPER])])
QIS_LIBRARY([mpi], [MPI], [ompi-c mpi-c mpich], [mpi mpich], [mpi.h], [MPI_Init], [libopenmpi-dev])

# ScaLAPACK and its BLACS are built for one family of MPI.
qis_saved_cppflags=$CPPFLAGS CPPFLAGS="$MPI_CFLAGS $CPPFLAGS"
AC_CHECK_DECL([OPEN_MPI], [qis_mpi=openmpi qis_blacs=openmpi], [qis_mpi=mpich qis_blacs=intelmpi], [#include <mpi.h>])
CPPFLAGS=$qis_saved_cppflags
AC_SUBST([MPI_FAMILY], [$qis_mpi])

# MKL's ScaLAPACK links only together with MKL's own interface, threading and core libraries.
AC_ARG_WITH([mkl], [AS_HELP_STRING([--with-mkl=PREFIX], [take BLAS, LAPACK and ScaLAPACK from MKL @<:@$MKLROOT@:>@])])
qis_blas="openblas flexiblas blas" qis_lapack="openblas flexiblas lapack" qis_scalapack="scalapack-$qis_mpi scalapack"
qis_mkl="mkl_intel_lp64+mkl_gnu_thread+mkl_core+gomp+pthread+m+dl mkl_intel_lp64+mkl_sequential+mkl_core+pthread+m+dl"
qis_mkl_scalapack=mkl_scalapack_lp64+mkl_blacs_${qis_blacs}_lp64
for qis_prefix in "$with_blas" "$with_scalapack"; do
  AS_CASE([$with_mkl:$qis_prefix], [:/*],
          [AS_IF([find "$qis_prefix/" -maxdepth 3 -name 'libmkl_core.*' 2>/dev/null | grep -q .], [with_mkl=$qis_prefix])])
done
AS_IF([test "${with_mkl:-no}" != no], [
  test "$with_mkl" = yes && with_mkl=${MKLROOT:-yes}
  : ${with_blas:=$with_mkl} ${with_scalapack:=$with_mkl}
  test "$with_blas" = "$with_mkl" && qis_blas= qis_lapack=
  test "$with_scalapack" = "$with_mkl" && qis_scalapack=
])

QIS_LIBRARY([blas], [BLAS], [$qis_blas], [$qis_blas $qis_mkl], [], [dgemm_], [libopenblas-dev])
AS_CASE([${with_lapack-yes}:$with_blas], [yes:/*], [with_lapack=$with_blas])
QIS_LIBRARY([lapack], [LAPACK], [$qis_lapack], [$qis_lapack $qis_mkl], [], [dsyevd_], [libopenblas-dev], [$BLAS_LIBS])
QIS_LIBRARY([scalapack], [SCALAPACK], [$qis_scalapack], [$qis_scalapack $qis_mkl_scalapack], [], [pdsyevd_],
            [libscalapack-$qis_mpi-dev], [$LAPACK_LIBS $BLAS_LIBS $MPI_LIBS])

QIS_LIBRARY([elpa], [ELPA], [elpa elpa_openmp], [elpa elpa_openmp], [elpa/elpa.h], [elpa_init], [libelpa-dev],
            [$SCALAPACK_LIBS $LAPACK_LIBS $BLAS_LIBS $MPI_LIBS])
AS_IF([test $qis_found = yes], [AC_DEFINE([HAVE_ELPA], [1], [ELPA is there.])])

QIS_LIBRARY([hdf5], [HDF5], [hdf5 hdf5-serial], [hdf5 hdf5_serial], [hdf5.h], [H5Fopen], [libhdf5-dev], [$MPI_LIBS])

QIS_LIBRARY([zlib], [ZLIB], [zlib], [z], [zlib.h], [inflateReset], [zlib1g-dev])
QIS_LIBRARY([jansson], [JANSSON], [jansson], [jansson], [jansson.h], [json_loadb], [libjansson-dev])

QIS_LIBRARY([cminpack], [CMINPACK], [cminpack], [cminpack], [cminpack.h], [lmpar], [libcminpack-dev])
QIS_LIBRARY([cerf], [CERF], [libcerf], [cerf], [cerf.h], [w_of_z], [libcerf-dev])

QIS_LIBRARY([check], [CHECK], [check], [check], [check.h], [srunner_create], [check])
AM_CONDITIONAL([HAVE_CHECK], [test $qis_found = yes])
])
