"""Basu's equations as a plain day-by-day loop over cohorts: the peer of `epikit.Basu`."""

import math
from collections import defaultdict


def on_day(value, n):
    return value[min(n, len(value)) - 1] if isinstance(value, tuple) else value


def run(model, days):
    """Lists for days 1 to `days`, by column name. Only the fields of `model` are used."""
    j, k, m, p, q = model.j, model.k, model.m, model.p, model.q
    delta_S = [on_day(model.delta_S, i + 1) for i in range(k)]
    delta_H = [on_day(model.delta_H, i + 1) for i in range(m)]
    f_H = model.f_H
    if not isinstance(f_H, tuple):
        f_H = [f_H if i + 1 == model.h else 0.0 for i in range(k)]
    I, A, S, H = [model.N0] + [0.0] * (j - 1), [0.0] * q, [0.0] * k, [0.0] * m
    waiting = [0.0] * p
    died = N = C = E = total = deaths = recovered = 0.0
    out = defaultdict(list)
    for n in range(1, days + 1):
        tested = model.n2 + model.n_beta
        if n <= j:
            beta = 0.0
        elif n <= model.n2:
            beta = model.beta0
        elif n <= tested:
            beta = model.beta0 + (1 - model.beta0) * (n - model.n2) / model.n_beta
        else:
            beta = 1.0
        if n <= tested:
            sigma = 0.0
        elif n <= tested + model.W:
            sigma = model.sigma_f * (n - tested) / model.W
        else:
            sigma = model.sigma_f
        kept = 1 - on_day(model.e, n)
        N, C, E = N + I[0], C + S[0], E + died
        total += kept * beta * S[0]
        deaths += kept * beta * died
        today = {
            "total": total,
            "deaths": deaths,
            "new_deaths": kept * beta * died,
            "active": kept * (sigma * (sum(I) + sum(A)) + beta * (sum(S) + sum(H))),
            "hospitalised": kept * beta * sum(H),
            "icu": kept * beta * model.f_ICU * sum(H),
            "true_total": C,
            "true_deaths": E,
            "ever_infected": N,
            "recovered": recovered,
            "recovering": sum(waiting),
            "incubating": sum(I),
            "asymptomatic": sum(A),
            "mild": sum(S),
            "true_hospitalised": sum(H),
            "true_icu": model.f_ICU * sum(H),
        }
        for name, value in today.items():
            out[name].append(value)

        if model.T_daily is not None:
            T = on_day(model.T_daily, n)
        elif n <= model.n1:
            T = model.T0
        else:
            T = model.Tf + (model.T0 - model.Tf) * math.exp(-(n - model.n1) / model.G)
        infected = T * (sum(I) + sum(A) + sum(S)) + model.f_TH * T * sum(H)
        admitted = sum(f_H[i] * S[i] for i in range(k))
        died = sum(delta_S[i] * S[i] for i in range(k)) + sum(delta_H[i] * H[i] for i in range(m))
        S = [(1 - model.f_a) * I[-1]] + [(1 - f_H[i] - delta_S[i]) * S[i] for i in range(k)]
        H = [admitted] + [(1 - delta_H[i]) * H[i] for i in range(m)]
        A = [model.f_a * I[-1], *A]
        I = [infected, *I[:-1]]
        waiting.insert(0, A.pop() + S.pop() + H.pop())
        recovered += waiting.pop()
    return dict(out)
