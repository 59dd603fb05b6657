"""One fitter for every model.

To follow a fit from the equations to the estimates, read a model's file and then these, in order:

    fitter         `fit`, which names the steps and checks the arguments
    target         which counts it aims at, and what the model expects for each
    noise          the likelihoods, and the residuals that stand for them
    multistart     where the search starts, and when it is satisfied
    search         one descent, by Levenberg-Marquardt

The rest can wait:

    table, coordinates          the counts and the parameters as the search sees them
    own_models                  the checks on a model of one's own
    estimate, result            the answer, its covariance, and how it is printed
    diagnostics                 what is wrong with it
    wald, profile, bootstrap    its intervals
    prediction, comparison      its bands, and its rank by AIC
    growth_rate                 a regression built from the same parts
"""
