/* Tail probabilities of the distributions that the statistical tests use. */
#ifndef QIS_STATS_DISTRIBUTIONS_H
#define QIS_STATS_DISTRIBUTIONS_H

/* The probability that a normal deviate is further than `score` standard deviations from its mean, on either
 * side. */
double normal_two_tails(double score);

/* The probability that chi^2 with `freedom` > 0 degrees of freedom exceeds `chi_squared`. */
double chi_squared_tail(double chi_squared, double freedom);

/* The probability that a variable with the beta distribution of parameters a, b > 0 is below x. */
double beta_distribution(double x, double a, double b);

/* The t for which Student's distribution has this probability beyond -t and t together. `freedom` may be
 * infinite, for the normal distribution. */
double student_threshold(double probability, double freedom);

#endif
