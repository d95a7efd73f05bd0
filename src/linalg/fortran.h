/* Prototypes of the BLAS, LAPACK, BLACS and ScaLAPACK routines that are used, since no header declares
 * them on every system. A complex number is a pair of doubles. Routines written in Fortran take the
 * lengths of their string arguments as extra, last arguments. */
#ifndef QIS_LINALG_FORTRAN_H
#define QIS_LINALG_FORTRAN_H

#include <stddef.h>

/* The signature of BLAS's matrix product, C = alpha A B + beta C. */
typedef void Gemm(const char *transa, const char *transb, const int *m, const int *n, const int *k,
                  const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
                  const double *beta, double *c, const int *ldc, size_t, size_t);
Gemm dgemm_, zgemm_;
void dsyrk_(const char *uplo, const char *trans, const int *n, const int *k, const double *alpha,
            const double *a, const int *lda, const double *beta, double *c, const int *ldc, size_t, size_t);

void dtrsm_(const char *side, const char *uplo, const char *trans, const char *diag, const int *m,
            const int *n, const double *alpha, const double *a, const int *lda, double *b, const int *ldb,
            size_t, size_t, size_t, size_t);

void dpotrf_(const char *uplo, const int *n, double *a, const int *lda, int *info, size_t);
void dpotrs_(const char *uplo, const int *n, const int *nrhs, const double *a, const int *lda, double *b,
             const int *ldb, int *info, size_t);
void dstev_(const char *jobz, const int *n, double *d, double *e, double *z, const int *ldz, double *work,
            int *info, size_t);
double ddot_(const int *count, const double *one, const int *one_stride, const double *other,
             const int *other_stride);
void dsyevd_(const char *jobz, const char *uplo, const int *n, double *a, const int *lda, double *w,
             double *work, const int *lwork, int *iwork, const int *liwork, int *info, size_t, size_t);
void zheevd_(const char *jobz, const char *uplo, const int *n, double *a, const int *lda, double *w,
             double *work, const int *lwork, double *rwork, const int *lrwork, int *iwork, const int *liwork,
             int *info, size_t, size_t);

void pdsyev_(const char *jobz, const char *uplo, const int *n, double *a, const int *ia, const int *ja,
             const int *desca, double *w, double *z, const int *iz, const int *jz, const int *descz,
             double *work, const int *lwork, int *info, size_t, size_t);
void pzheev_(const char *jobz, const char *uplo, const int *n, double *a, const int *ia, const int *ja,
             const int *desca, double *w, double *z, const int *iz, const int *jz, const int *descz,
             double *work, const int *lwork, double *rwork, const int *lrwork, int *info, size_t, size_t);

void blacs_gridinit_(int *context, const char *order, const int *rows, const int *columns);
void blacs_gridinfo_(const int *context, int *rows, int *columns, int *row, int *column);
void blacs_gridexit_(const int *context);
void dgsum2d_(const int *context, const char *scope, const char *top, const int *m, const int *n, double *a,
              const int *lda, const int *row, const int *column);

/* The signature of the matrix product C = alpha A B + beta C for distributed matrices. */
typedef void ParallelGemm(const char *transa, const char *transb, const int *m, const int *n, const int *k,
                          const double *alpha, const double *a, const int *ia, const int *ja,
                          const int *desca, const double *b, const int *ib, const int *jb, const int *descb,
                          const double *beta, double *c, const int *ic, const int *jc, const int *descc);
ParallelGemm pdgemm_, pzgemm_;
void pdsyevd_(const char *jobz, const char *uplo, const int *n, double *a, const int *ia, const int *ja,
              const int *desca, double *w, double *z, const int *iz, const int *jz, const int *descz,
              double *work, const int *lwork, int *iwork, const int *liwork, int *info, size_t, size_t);
void pzheevd_(const char *jobz, const char *uplo, const int *n, double *a, const int *ia, const int *ja,
              const int *desca, double *w, double *z, const int *iz, const int *jz, const int *descz,
              double *work, const int *lwork, double *rwork, const int *lrwork, int *iwork, const int *liwork,
              int *info, size_t, size_t);

#endif
