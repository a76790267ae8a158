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
}
