"""The main problem of the Moon, derived from the equations of motion.

Both theories come from one step of Newton's method, which is in `newton.py`.
"""

from psp.celestial.moon.literal import literal_theory
from psp.celestial.moon.numerical import main_problem

__all__ = ["literal_theory", "main_problem"]
