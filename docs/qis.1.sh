#!/bin/sh
# Prints the manual page of the qis program that it is given, from that program's help.
set -eu
qis=$1

# Indented lines of two columns become tagged paragraphs.
to_roff() {
    sed -e 's/\\/\\e/g; s/-/\\-/g' \
        -e 's/^Usage: \(.*\)/.B \1\n.PP/' \
        -e 's/^\([A-Z][a-z ]*:\)$/.PP\n\1/' \
        -e 's/^  \(qis .*\|mpirun .*\)/.IP\n\1/' \
        -e 's/^  \([^ ]\( \{0,1\}[^ ]\)*\)   *\(.*\)/.TP\n.B \1\n\3/' \
        -e 's/^  *//; /^$/d'
}

overview=$("$qis" --help)
cat <<END
.TH QIS 1 "" "$("$qis" --version)"
.SH NAME
qis \\- find the Hamiltonian of a spin system from its thermal expectation values
.SH SYNOPSIS
[mpirun \\-np P]
.B qis
COMMAND [OPTION]...
.SH DESCRIPTION
qis finds coefficients c such that the state exp(\\-beta H)/Z, with H the sum of c times given terms,
has measured values of those terms.
Data is a table with the columns term,value and optionally error; a Hamiltonian has term,coefficient.
A term is written as X0 Y1, Sz0, S0.S1, N3, ZZ@nn, or a weighted sum of these. Sites count from 0.
A table named \\- is read from standard input.
END
for command in $(echo "$overview" | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p'); do
    echo ".SH QIS $(echo "$command" | tr '[:lower:]' '[:upper:]')"
    "$qis" help "$command" | to_roff
done
echo '.SH EXIT STATUS'
echo "$overview" | sed '1,/^Exit codes:/d' | to_roff
cat <<END
.SH ENVIRONMENT
.TP
.B QIS_LATTICE_PATH
Folders with further unit cells, separated by colons.
.SH SEE ALSO
.BR qis\\-plot (1),
and the manual in share/doc/qis under the installation's prefix.
END
