# QIS_PYTHON: the first Python that has what qis-plot needs. Building needs none, so it may find none.
AC_DEFUN([QIS_PYTHON], [
AC_ARG_VAR([PYTHON], [the Python for qis-plot, the tests and the benchmarks])
AC_MSG_CHECKING([for a Python with h5py and matplotlib])
for qis_python in /usr/bin/python3 `command -v python3`; do
  if test -z "$PYTHON" && $qis_python -c 'import h5py, matplotlib' 2>/dev/null; then
    PYTHON=$qis_python
  fi
done
: ${PYTHON:=/usr/bin/env python3}
AC_MSG_RESULT([$PYTHON])
])
