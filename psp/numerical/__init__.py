"""From numbers to series: harmonic analysis, fits, frequency analysis and flows."""
