"""The exact solvers and the simulation share no mathematics, so each is the other's reference."""
import statistics
import unittest

import random_models
from differential import DECLINES, compare
from support import REL, SANITIZED


class Differential(unittest.TestCase):
    def test_simulations_hold_to_the_exact_answers(self):
        widths = []
        models = 10 if SANITIZED else 60
        for seed in range(models):
            model = random_models.model(seed)
            for one in compare(REL, model, f"runs = 2000, confidence = 99.999%, seed = {seed}"):
                with self.subTest(seed=seed, question=one.question):
                    if isinstance(one.simulated, str):
                        self.assertTrue(any(reason in one.simulated for reason in DECLINES), f"{one.simulated}\n{model.text}")
                        continue
                    self.assertTrue(one.lower_holds() and one.upper_holds(), f"{one}\n{model.text}")
                    if one.exact > 0 and one.simulated["upper"] is not None:
                        widths.append((one.simulated["upper"] - one.simulated["lower"]) / 2 / one.exact)
        # Bounds that hold mean something only if there are many, and they are narrow.
        self.assertGreater(len(widths), 7 * models)
        self.assertLess(statistics.median(widths), 0.1)
