"""Models that are none of our five papers', each with values and a closed form for R0."""

from dataclasses import dataclass
from math import sqrt

import dengue_lab as dl


@dataclass
class Specimen:
    model: dl.Model
    values: dict
    r0: object  # a function of the values, worked by hand
    equilibria: int


def equations(text, infected, **options):
    return dl.Model.from_equations(text, infected=infected.split(), **options)


def two_by_two(a, b, c, d):
    return (a + d + sqrt((a - d) ** 2 + 4 * b * c)) / 2


ZOO = {
    "varying total": Specimen(
        equations(
            """
            N = S + E + I + R
            S' = Lambda - beta*S*I/N - mu*S + omega*R
            E' = beta*S*I/N - (sigma + mu)*E
            I' = sigma*E - (gamma + alpha + mu)*I
            R' = gamma*I - (mu + omega)*R
            """,
            "E I",
        ),
        dict(Lambda=50, beta=0.6, mu=4e-5, sigma=0.2, gamma=0.1, alpha=0.002, omega=0.01),
        lambda beta, sigma, mu, gamma, alpha, **_: (
            beta * sigma / (sigma + mu) / (gamma + alpha + mu)
        ),
        2,
    ),
    "density-dependent death": Specimen(
        equations(
            """
            N = S + I
            S' = b*N - (d + c*N)*S - beta*S*I
            I' = beta*S*I - (d + c*N + alpha)*I
            """,
            "I",
        ),
        dict(b=1.0, d=0.4, c=0.001, beta=0.01, alpha=1.5),
        lambda b, d, c, beta, alpha: beta * (b - d) / c / (b + alpha),
        3,
    ),
    "saturating incidence": Specimen(
        equations(
            """
            S' = A - beta*S*I/(1 + a*I) - mu*S
            I' = beta*S*I/(1 + a*I) - (gamma + mu)*I
            R' = gamma*I - mu*R
            """,
            "I",
        ),
        dict(A=10, beta=0.002, a=0.05, mu=0.02, gamma=0.2),
        lambda A, beta, mu, gamma, **_: beta * A / mu / (gamma + mu),
        2,
    ),
    "saturating treatment": Specimen(
        equations(
            """
            S' = A - beta*S*I - mu*S
            I' = beta*S*I - (gamma + mu)*I - r*I/(1 + a*I)
            R' = gamma*I + r*I/(1 + a*I) - mu*R
            """,
            "I",
        ),
        dict(A=10, beta=0.01, mu=0.1, gamma=0.1, r=1.5, a=1.0),
        lambda A, beta, mu, gamma, r, **_: beta * A / mu / (gamma + mu + r),
        3,
    ),
    "exponential incidence": Specimen(
        equations(
            """
            S' = A - beta*S*(1 - exp(-a*I)) - mu*S
            I' = beta*S*(1 - exp(-a*I)) - (gamma + mu)*I
            """,
            "I",
        ),
        dict(A=10, beta=0.1, a=0.02, mu=0.02, gamma=0.2),
        lambda A, beta, a, mu, gamma: beta * a * A / mu / (gamma + mu),
        2,
    ),
    "relapse": Specimen(
        equations(
            """
            S' = mu - beta*S*I - mu*S
            I' = beta*S*I + rho*R - (gamma + mu)*I
            R' = gamma*I - (rho + mu)*R
            """,
            "I R",
        ),
        dict(mu=0.02, beta=0.3, rho=0.05, gamma=0.4),
        lambda mu, beta, rho, gamma: beta * (rho + mu) / (mu * (mu + rho + gamma)),
        2,
    ),
    "vertical transmission": Specimen(
        equations(
            """
            S' = mu - p*mu*I - beta*S*I - mu*S
            I' = beta*S*I + p*mu*I - (gamma + mu)*I
            R' = gamma*I - mu*R
            """,
            "I",
        ),
        dict(mu=0.05, p=0.3, beta=0.4, gamma=0.1),
        lambda mu, p, beta, gamma: (beta + p * mu) / (gamma + mu),
        2,
    ),
    "infectious recovered": Specimen(
        equations(
            """
            force = beta*(I + epsilon*R)
            S' = mu - force*S - mu*S
            I' = force*S - (gamma + mu)*I
            R' = gamma*I - mu*R
            """,
            "I R",
        ),
        dict(mu=0.02, beta=0.2, epsilon=0.1, gamma=0.25),
        lambda mu, beta, epsilon, gamma: beta * (1 + epsilon * gamma / mu) / (gamma + mu),
        2,
    ),
    "fast and slow progression": Specimen(
        equations(
            """
            S' = pi - beta*S*I - mu*S
            E' = (1 - p)*beta*S*I - (v + mu)*E
            I' = p*beta*S*I + v*E - (d + mu)*I
            """,
            "E I",
        ),
        dict(pi=2000, beta=5e-5, mu=0.03, p=0.05, v=0.003, d=0.14),
        lambda pi, beta, mu, p, v, d: beta * pi / mu * (p + (1 - p) * v / (v + mu)) / (d + mu),
        2,
    ),
    "shedding": Specimen(
        equations(
            """
            S' = mu*H - a*S*B/(K + B) - mu*S
            I' = a*S*B/(K + B) - (r + mu)*I
            B' = xi*I - delta*B
            """,
            "I B",
        ),
        dict(mu=1e-4, H=1e4, a=1, K=1e6, r=0.2, xi=10, delta=0.33),
        lambda mu, H, a, K, r, xi, delta: a * H * xi / (K * delta * (r + mu)),
        2,
    ),
    "two strains": Specimen(
        equations(
            """
            S' = mu - beta_1*S*I_1 - beta_2*S*I_2 - mu*S
            I_1' = beta_1*S*I_1 - (gamma_1 + mu)*I_1
            I_2' = beta_2*S*I_2 - (gamma_2 + mu)*I_2
            """,
            "I_1 I_2",
        ),
        dict(mu=0.02, beta_1=0.5, beta_2=0.4, gamma_1=0.2, gamma_2=0.1),
        lambda mu, beta_1, beta_2, gamma_1, gamma_2: max(
            beta_1 / (gamma_1 + mu), beta_2 / (gamma_2 + mu)
        ),
        3,
    ),
    "two patches": Specimen(
        equations(
            """
            S_1' = mu - S_1*(a*I_1 + b*I_2) - mu*S_1
            I_1' = S_1*(a*I_1 + b*I_2) - (gamma + mu)*I_1
            S_2' = mu - S_2*(c*I_1 + d*I_2) - mu*S_2
            I_2' = S_2*(c*I_1 + d*I_2) - (gamma + mu)*I_2
            """,
            "I_1 I_2",
        ),
        dict(mu=0.02, a=0.3, b=0.05, c=0.1, d=0.15, gamma=0.2),
        lambda mu, a, b, c, d, gamma: two_by_two(a, b, c, d) / (gamma + mu),
        2,
    ),
    "malaria": Specimen(
        equations(
            """
            N_h = S_h + E_h + I_h + R_h
            N_v = S_v + E_v + I_v
            bites = sigma_v*sigma_h/(sigma_v*N_v + sigma_h*N_h)
            S_h' = A_h + rho*R_h - bites*beta_hv*I_v*S_h - mu_h*S_h
            E_h' = bites*beta_hv*I_v*S_h - (nu_h + mu_h)*E_h
            I_h' = nu_h*E_h - (gamma + delta + mu_h)*I_h
            R_h' = gamma*I_h - (rho + mu_h)*R_h
            S_v' = psi*N_v - bites*beta_vh*I_h*S_v - (mu_v + c*N_v)*S_v
            E_v' = bites*beta_vh*I_h*S_v - (nu_v + mu_v + c*N_v)*E_v
            I_v' = nu_v*E_v - (mu_v + c*N_v)*I_v
            """,
            "E_h I_h E_v I_v",
        ),
        dict(A_h=0.03, rho=5e-4, sigma_v=0.5, sigma_h=19, beta_hv=0.022, beta_vh=0.48, mu_h=5e-5)
        | dict(nu_h=0.1, gamma=0.0035, delta=9e-5, psi=0.13, mu_v=0.033, c=2e-5, nu_v=0.091),
        lambda A_h, mu_h, psi, mu_v, c, sigma_v, sigma_h, nu_h, nu_v, **v: (
            sigma_v
            * sigma_h
            / (sigma_v * (psi - mu_v) / c + sigma_h * A_h / mu_h)
            * sqrt(v["beta_hv"] * A_h / mu_h * nu_v / (nu_v + psi) / psi)
            * sqrt(v["beta_vh"] * (psi - mu_v) / c * nu_h / (nu_h + mu_h))
            / sqrt(v["gamma"] + v["delta"] + mu_h)
        ),
        3,
    ),
}


def patches(count):
    """SEIR patches on a ring, with migration: 4*count states and no closed form for R0."""
    lines, values = [], dict(mu=1e-4, sigma=0.2, gamma=0.1, m=0.01)
    for i in range(count):
        j = (i + 1) % count
        values |= {f"A_{i}": 1.0 + i, f"beta_{i}": 0.08 + 0.1 * i}
        total = f"(S_{i} + E_{i} + I_{i} + R_{i})"
        lines += [
            f"-> S_{i} : A_{i}",
            f"S_{i} => E_{i} : beta_{i}*S_{i}*I_{i}/{total}",
            f"E_{i} -> I_{i} : sigma*E_{i}",
            f"I_{i} -> R_{i} : gamma*I_{i}",
            *(f"{x}_{i} -> : mu*{x}_{i}" for x in "SEIR"),
            *(f"{x}_{i} -> {x}_{j} : m*{x}_{i}" for x in "SEIR"),
        ]
    infected = [f"{x}_{i}" for i in range(count) for x in "EI"]
    return dl.Model.from_flows("\n".join(lines), infected=infected), values


# Secondary dengue infection with two serotypes and enhancement: 12 states.
SEROTYPES = equations(
    """
    f_1 = beta_1*V_1/N
    f_2 = beta_2*V_2/N
    g_1 = theta*(I_1 + phi*Y_1)/N
    g_2 = theta*(I_2 + phi*Y_2)/N
    S' = mu*N - (f_1 + f_2 + mu)*S
    I_1' = f_1*S - (gamma + mu)*I_1
    I_2' = f_2*S - (gamma + mu)*I_2
    R_1' = gamma*I_1 - (f_2 + mu)*R_1
    R_2' = gamma*I_2 - (f_1 + mu)*R_2
    Y_1' = f_1*R_2 - (gamma + mu)*Y_1
    Y_2' = f_2*R_1 - (gamma + mu)*Y_2
    R' = gamma*(Y_1 + Y_2) - mu*R
    L' = A - (k + d)*L
    M' = k*L - (g_1 + g_2 + nu)*M
    V_1' = g_1*M - nu*V_1
    V_2' = g_2*M - nu*V_2
    """,
    "I_1 I_2 Y_1 Y_2 V_1 V_2",
)
ZOO["two serotypes"] = Specimen(
    SEROTYPES,
    dict(beta_1=0.3, beta_2=0.25, N=1e6, theta=0.3, phi=0.8, mu=4e-5, gamma=0.14)
    | dict(A=5e5, k=0.1, d=0.1, nu=0.1),
    lambda beta_1, beta_2, N, theta, mu, gamma, A, k, d, nu, **_: sqrt(
        max(beta_1, beta_2) * theta * A * k / (k + d) / nu / N / nu / (gamma + mu)
    ),
    4,
)
