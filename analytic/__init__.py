"""The papers' semi-analytic solutions, a module per paper."""
