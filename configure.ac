AC_PREREQ([2.69])
AC_INIT([qis], [1.2.0])
AC_CONFIG_SRCDIR([src/qis.h])
AC_CONFIG_AUX_DIR([.build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])
AC_CHECK_PROGS([PKG_CONFIG], [pkg-config pkgconf], [false])
AC_SEARCH_LIBS([exp], [m])
AC_SEARCH_LIBS([dlsym], [dl])
AC_SEARCH_LIBS([pthread_create], [pthread])
AC_SEARCH_LIBS([shm_open], [rt])

# Not through CFLAGS, where it would fail the tests above.
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make the compiler's warnings errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

QIS_DEPENDENCIES
QIS_PYTHON

AC_CONFIG_FILES([Makefile qis.pc:src/qis.pc.in])
AC_OUTPUT
