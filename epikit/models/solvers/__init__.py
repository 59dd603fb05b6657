"""The machinery beneath the papers' equations: solvers, arithmetic and starting values."""
