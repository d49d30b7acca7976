"""The bias that the automatic steps and sample rate leave: the same symbols, simulated again more finely."""

import math

import numpy as np

from benchmarks.markdown_tables import markdown_table
from benchmarks.random_links import at_nonlinear_snr, random_link
from nlin_core.splitstep.execute import execute
from nlin_core.splitstep.options import Options
from nlin_core.splitstep.plan import make_plan, refined

_LINKS = 12
_SNRS_DB = (40, 20, 12)
_OPTIONS = Options(runs=1)


def main() -> None:
    rows = []
    for snr_db in _SNRS_DB:
        biases_db = []
        for seed in range(_LINKS):
            plan = make_plan(at_nonlinear_snr(random_link(seed), snr_db), _OPTIONS)
            finer = refined(plan, steps=2, samples=1.5)
            biases_db.append(10 * math.log10(execute(plan).nlin_w / execute(finer).nlin_w))
        print(snr_db, *(f"{bias_db:+.3f}" for bias_db in biases_db))
        rms_db, worst_db = np.sqrt(np.mean(np.square(biases_db))), max(biases_db, key=abs)
        rows.append(
            {"nonlinear SNR, dB": snr_db, "RMS, dB": f"{rms_db:.4f}", "worst, dB": f"{worst_db:+.4f}"}
        )
    print(f"\n{markdown_table(rows)}")


if __name__ == "__main__":
    main()
