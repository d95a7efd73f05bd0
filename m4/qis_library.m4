# QIS_LIBRARY(name, VAR, pkg-config names, library names, header, function, Debian package, [libraries it needs])
#
# Sets VAR_CFLAGS and VAR_LIBS to the first candidate with which the header compiles and the function links:
# the user's own values; else what is under --with-name=PREFIX; else what the system has. A library name
# with + in it stands for several libraries.
AC_DEFUN([QIS_LIBRARY], [
AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=PREFIX], [where $1 is installed])], [qis_was_asked=yes], [with_$1=yes qis_was_asked=no])
AC_ARG_VAR([$2_CFLAGS], [compiler flags for $1])
AC_ARG_VAR([$2_LIBS], [linker flags for $1])
qis_found=no qis_is_foreign=no
if test "$with_$1" != no; then
  AC_MSG_CHECKING([for $1])
  qis_saved_cppflags=$CPPFLAGS qis_saved_libs=$LIBS
  qis_candidates "$with_$1" "$3" "$4" "$$2_CFLAGS" "$$2_LIBS" >conftest.candidates
  while test $qis_found = no && IFS='|' read -r qis_cflags qis_libs; do
    CPPFLAGS="$qis_cflags $MPI_CFLAGS $qis_saved_cppflags" LIBS="$qis_libs $8 $qis_saved_libs"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([m4_ifval([$5], [#include <$5>], [char $6(void);])],
                                    [void (*volatile function)(void) = (void (*)(void))$6; return !function;])],
                   [AS_IF([qis_is_mixed conftest$EXEEXT], [qis_is_foreign=yes],
                          [qis_found=yes $2_CFLAGS=$qis_cflags $2_LIBS=$qis_libs])])
  done <conftest.candidates
  CPPFLAGS=$qis_saved_cppflags LIBS=$qis_saved_libs
  AS_IF([test $qis_found = yes], [AC_MSG_RESULT([${$2_LIBS:-yes}])], [AC_MSG_RESULT([no])])
fi
if test $qis_found$qis_is_foreign = noyes; then
  AC_MSG_WARN([the $1 that was found is built for another MPI or ScaLAPACK, and is left out])
  m4_if([$1], [elpa], [test "$qis_was_asked" = yes || with_elpa=no], [:])
fi
if test $qis_found = no && m4_case([$1], [elpa], [test "$with_$1" != no], [check], [test "$with_$1" != no], [true]); then
  AC_MSG_ERROR([$1 was not found. On Debian, install $7; elsewhere give --with-$1=PREFIX, or set $2_CFLAGS and $2_LIBS.]dnl
m4_case([$1], [elpa], [[ --without-elpa builds without it.]], [check], [[ --without-check builds without the C tests.]]))
fi
])

# Shell functions: whether a program would load a second MPI or ScaLAPACK; and the candidates, one a line, as
# "compiler flags|linker flags".
AC_DEFUN([QIS_CANDIDATES], [
[qis_is_mixed() {
  case $SCALAPACK_LIBS in *mkl_scalapack*) ldd "./$][1" 2>/dev/null | grep -q libscalapack && return ;; esac
  case $qis_mpi in
  openmpi) ldd "./$][1" 2>/dev/null | grep -Eq 'libmpich|libmpi\.so\.12' ;;
  mpich) ldd "./$][1" 2>/dev/null | grep -q libopen-pal ;;
  *) false ;;
  esac
}
qis_candidates() (
  prefix=$][1 modules=$][2 libraries=$][3
  if test -n "$][4$][5"; then
    echo "$][4|$][5"
    return
  fi
  directories=
  if test "$prefix" != yes; then
    PKG_CONFIG_LIBDIR=$prefix/share/pkgconfig PKG_CONFIG_PATH=
    for directory in "$prefix"/lib64 "$prefix"/lib "$prefix"/lib/*-linux-* "$prefix"/lib/intel64 "$prefix"; do
      test -d "$directory" && directories="$directories $directory" PKG_CONFIG_LIBDIR=$PKG_CONFIG_LIBDIR:$directory/pkgconfig
    done
    export PKG_CONFIG_LIBDIR PKG_CONFIG_PATH
  fi
  # A cluster's ELPA often has its version in its name.
  for module in $modules `test -z "$modules" || $PKG_CONFIG --list-all 2>/dev/null | sed -n "s/^\(${modules%% *}[a-z_]*-[0-9][^ ]*\) .*/\1/p"`; do
    $PKG_CONFIG --exists "$module" 2>/dev/null || continue
    runpath=
    test "$prefix" = yes || runpath=`$PKG_CONFIG --libs-only-L "$module" | sed 's/-L/-Wl,-rpath,/g'`
    echo "`$PKG_CONFIG --cflags "$module"`|`$PKG_CONFIG --libs "$module"` $runpath"
  done
  test "$prefix" = yes && echo "|"
  for library in $libraries; do
    flags=-l`echo "$library" | sed 's/+/ -l/g'`
    # MKL's libraries need each other without saying so.
    case $library in mkl_*) keep="-Wl,--no-as-needed " ;; *) keep= ;; esac
    test "$prefix" = yes && echo "|$keep${flags# }"
    for directory in $directories; do
      ls "$directory/lib${library%%+*}".* >/dev/null 2>&1 || continue
      flags=
      for name in `echo "$library" | tr + ' '`; do
        # A wheel has no unversioned names.
        versioned=`ls "$directory/lib$name".so.* 2>/dev/null | head -n 1`
        test -z "$versioned" || test -e "$directory/lib$name.so" && flags="$flags -l$name" || flags="$flags -Wl,$versioned"
      done
      for include in "$prefix/include" "$prefix/include/$library"*; do
        echo "-I$include|-L$directory -Wl,-rpath,$directory $keep${flags# }"
      done
    done
  done
)]
])
