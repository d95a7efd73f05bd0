/* On one node Open MPI needs neither a daemon nor a search for network adapters, which take longer than a
 * small problem. But a variable overrides the site's files, so those are read first. */
#ifndef QIS_COMM_OPEN_MPI_H
#define QIS_COMM_OPEN_MPI_H

/* Before MPI starts. It changes nothing where the site or the user has chosen otherwise, or may have. */
void open_mpi_skip_network_search(void);

#endif
