/* Speeds up the start of Open MPI on a single node, where it needs neither its daemon nor a search for
 * network adapters. Both take longer than a small problem. They are turned off by environment variables,
 * which would override Open MPI's configuration files, so those files are read first. */
#ifndef QIS_COMM_OPEN_MPI_H
#define QIS_COMM_OPEN_MPI_H

/* Call this before MPI starts. It changes no setting that the administrator or the user has chosen, or may
 * have chosen. */
void open_mpi_skip_network_search(void);

#endif
