"""The keys to the exercises of the lessons that have no paper; see Checker."""

from typing import Any

answers: dict[str, dict[str, Any]] = {
    "0.1": {"number": 10, "mistakes": {0.1: "That is the rate. The time is one over it."}},
    "0.2": {
        "formula": "gamma/beta",
        "mistakes": {
            "beta/gamma": "That is R0.",
            "gamma*N/beta": "That is a number of people. Divide by N.",
        },
    },
    "6.1": {
        "formula": "beta*(sigma + q*(gamma + mu))/((sigma + mu)*(gamma + mu))",
        "mistakes": {
            "beta*sigma/((sigma + mu)*(gamma + mu))": "That leaves out the latent people.",
            "beta*(1 + q)*sigma/((sigma + mu)*(gamma + mu))": "The stages differ in length.",
        },
    },
    "6.2": {"word": "forward", "mistakes": {"backward": "Run dl.threshold with the new value."}},
    "7.1": {
        "number": "1/(3 + 2)",
        "mistakes": {0.8333: "Add the rates, not the waiting times.", 5: "That is the total rate."},
    },
    "7.2": {
        "formula": "(1 + y)/(y*(1 + x))",
        "mistakes": {
            "1/(x*y)": "That would be for one kind of case with R0 = x*y.",
            "(1 + x)/(x*(1 + y))": "That starts from a mosquito.",
        },
    },
    "7.3": {
        "number": 13,
        "mistakes": {12.8: "Round up to whole people.", 3: "That is for mosquitoes."},
    },
    "7.4": {
        "word": "c",
        "mistakes": {
            "a": "This is what the simulation shows.",
            "b": "A mean may be taken of any runs.",
        },
    },
    "7.5": {
        "number": 1,
        "rtol": 0.05,
        "mistakes": {
            0: "That is the first-order index.",
            0.5: "Total indices need not add up to 1.",
        },
    },
    "8.1": {
        "number": 0.5,
        "mistakes": {50: "Divide by W.", 0.2: "Infectious mosquitoes are killed too."},
    },
    "8.2": {
        "formula": "S*(lambda_S - lambda_V)/W",
        "mistakes": {"S*lambda_S/W": "Vaccinated people arrive in V, which has a price too."},
    },
    "8.3": {
        "number": 8.55,
        "rtol": 0.02,
        "mistakes": {24.3: "That is for W = 100.", 152.8: "That is the whole cost, not the cases."},
    },
    "8.4": {
        "word": "c",
        "mistakes": {
            "a": "The final condition is right.",
            "b": "The formula for p does give zero then.",
        },
    },
    "9.1": {
        "number": 30,
        "mistakes": {
            150: "Only a fifth is reported.",
            180: "Use the change during the week, not the total.",
        },
    },
    "9.2": {"formula": "1 + r/gamma", "mistakes": {"r/gamma": "r is beta - gamma, not beta."}},
    "9.3": {"number": 1.25, "rtol": 0.01, "mistakes": {1.5: "That is with the true gamma."}},
    "9.4": {
        "word": "b",
        "mistakes": {
            "a": "Adding up counts is harmless in itself.",
            "c": "This follows, if the step before it is true.",
        },
    },
}
