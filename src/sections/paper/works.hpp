#pragma once

#include "report/paper/references.hpp"

/// The works that the methods of a paper can cite.
namespace episteer::sections::works {

using report::paper::Reference;

// clang-format off
constexpr Reference hairer{"hairer1993", "Hairer, E. and Nørsett, S. P. and Wanner, G.", 1993,
    "Solving Ordinary Differential Equations I: Nonstiff Problems", "Springer"};
constexpr Reference hindmarsh{"hindmarsh2005",
    "Hindmarsh, A. C. and Brown, P. N. and Grant, K. E. and Lee, S. L. and Serban, R. and "
    "Shumaker, D. E. and Woodward, C. S.", 2005,
    "SUNDIALS: Suite of nonlinear and differential/algebraic equation solvers",
    "ACM Transactions on Mathematical Software", "31", "363–396", "10.1145/1089014.1089020"};
constexpr Reference diethelm{"diethelm2010", "Diethelm, K.", 2010,
    "The Analysis of Fractional Differential Equations", "Springer"};
constexpr Reference van_den_driessche{"vandendriessche2002",
    "van den Driessche, P. and Watmough, J.", 2002,
    "Reproduction numbers and sub-threshold endemic equilibria for compartmental models of disease "
    "transmission", "Mathematical Biosciences", "180", "29–48", "10.1016/S0025-5564(02)00108-6"};
constexpr Reference chitnis{"chitnis2008", "Chitnis, N. and Hyman, J. M. and Cushing, J. M.", 2008,
    "Determining important parameters in the spread of malaria through the sensitivity analysis of "
    "a mathematical model", "Bulletin of Mathematical Biology", "70", "1272–1296",
    "10.1007/s11538-008-9299-0"};
constexpr Reference wang{"wang2008", "Wang, W. and Zhao, X.-Q.", 2008,
    "Threshold dynamics for compartmental epidemic models in periodic environments",
    "Journal of Dynamics and Differential Equations", "20", "699–717", "10.1007/s10884-008-9111-8"};
constexpr Reference castillo_chavez{"castillochavez2004", "Castillo-Chavez, C. and Song, B.", 2004,
    "Dynamical models of tuberculosis and their applications",
    "Mathematical Biosciences and Engineering", "1", "361–404", "10.3934/mbe.2004.1.361"};
constexpr Reference shuai{"shuai2013", "Shuai, Z. and van den Driessche, P.", 2013,
    "Global stability of infectious disease models using Lyapunov functions",
    "SIAM Journal on Applied Mathematics", "73", "1513–1532", "10.1137/120876642"};
constexpr Reference marquardt{"marquardt1963", "Marquardt, D. W.", 1963,
    "An algorithm for least-squares estimation of nonlinear parameters",
    "Journal of the Society for Industrial and Applied Mathematics", "11", "431–441",
    "10.1137/0111030"};
constexpr Reference raue{"raue2009",
    "Raue, A. and Kreutz, C. and Maiwald, T. and Bachmann, J. and Schilling, M. and "
    "Klingmüller, U. and Timmer, J.", 2009,
    "Structural and practical identifiability analysis of partially observed dynamical models by "
    "exploiting the profile likelihood", "Bioinformatics", "25", "1923–1929",
    "10.1093/bioinformatics/btp358"};
constexpr Reference efron{"efron1993", "Efron, B. and Tibshirani, R. J.", 1993,
    "An Introduction to the Bootstrap", "Chapman & Hall"};
constexpr Reference haario{"haario2001", "Haario, H. and Saksman, E. and Tamminen, J.", 2001,
    "An adaptive Metropolis algorithm", "Bernoulli", "7", "223–242", "10.2307/3318737"};
constexpr Reference vehtari{"vehtari2021",
    "Vehtari, A. and Gelman, A. and Simpson, D. and Carpenter, B. and Bürkner, P.-C.", 2021,
    "Rank-normalization, folding, and localization: An improved R-hat for assessing convergence of "
    "MCMC", "Bayesian Analysis", "16", "667–718", "10.1214/20-BA1221"};
constexpr Reference bracher{"bracher2021",
    "Bracher, J. and Ray, E. L. and Gneiting, T. and Reich, N. G.", 2021,
    "Evaluating epidemic forecasts in an interval format",
    "PLOS Computational Biology", "17", "e1008618", "10.1371/journal.pcbi.1008618"};
constexpr Reference burnham{"burnham2004", "Burnham, K. P. and Anderson, D. R.", 2004,
    "Multimodel inference: Understanding AIC and BIC in model selection",
    "Sociological Methods & Research", "33", "261–304", "10.1177/0049124104268644"};
constexpr Reference marino{"marino2008",
    "Marino, S. and Hogue, I. B. and Ray, C. J. and Kirschner, D. E.", 2008,
    "A methodology for performing global uncertainty and sensitivity analysis in systems biology",
    "Journal of Theoretical Biology", "254", "178–196", "10.1016/j.jtbi.2008.04.011"};
constexpr Reference saltelli{"saltelli2010",
    "Saltelli, A. and Annoni, P. and Azzini, I. and Campolongo, F. and Ratto, M. and "
    "Tarantola, S.", 2010,
    "Variance based sensitivity analysis of model output. Design and estimator for the total "
    "sensitivity index", "Computer Physics Communications", "181", "259–270",
    "10.1016/j.cpc.2009.09.018"};
constexpr Reference pontryagin{"pontryagin1962",
    "Pontryagin, L. S. and Boltyanskii, V. G. and Gamkrelidze, R. V. and Mishchenko, E. F.", 1962,
    "The Mathematical Theory of Optimal Processes", "Interscience"};
constexpr Reference lenhart{"lenhart2007", "Lenhart, S. and Workman, J. T.", 2007,
    "Optimal Control Applied to Biological Models", "Chapman & Hall/CRC"};
constexpr Reference nocedal{"nocedal2006", "Nocedal, J. and Wright, S. J.", 2006,
    "Numerical Optimization", "Springer"};
constexpr Reference drummond{"drummond2015",
    "Drummond, M. F. and Sculpher, M. J. and Claxton, K. and Stoddart, G. L. and Torrance, G. W.",
    2015, "Methods for the Economic Evaluation of Health Care Programmes",
    "Oxford University Press"};
constexpr Reference fenwick{"fenwick2001", "Fenwick, E. and Claxton, K. and Sculpher, M.", 2001,
    "Representing uncertainty: the role of cost-effectiveness acceptability curves",
    "Health Economics", "10", "779–787", "10.1002/hec.635"};
// clang-format on

}  // namespace episteer::sections::works
