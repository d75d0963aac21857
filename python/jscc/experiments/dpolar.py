"""Dong, Niu, Dai, Wang and Yuan: joint successive cancellation list decoding of D-Polar codes."""

from ..sim.toolkit import Stop
from ._declarations import Claim, Expected, Experiment, Figure, about, at_least, at_most, span
from ._dpolar_case import list_curve

_NOTES = (
    "The paper constructs both codes by Gaussian approximation. Here the source set comes from "
    "density evolution with a least row weight, and the channel set is designed at each SNR."
)


_J4, _J8, _J32 = (f"J-SCL, L = {size}" for size in (4, 8, 32))
_SEPARATE = "Separate SCL, L = 32"
_FIGURE_3 = Experiment(
    "dpolar-fig3",
    "D-Polar, figure 3: joint against separate list decoding",
    [
        Figure(
            "figure-3",
            "D-Polar, 512 → 1024, K = 307, p = 0.07",
            [
                list_curve(_SEPARATE, [*span(-2, 0.5, 0.5), 1.5], decoder="separate-scl"),
                list_curve(_J4, [*span(-3, 0, 0.5), 1.5], size=4),
                list_curve(_J8, [*span(-3, 0, 0.5), 1.5], size=8),
                list_curve(_J32, [*span(-3, 0, 0.5), 1.5]),
            ],
            x="ebn0_db",
            y="ber",
        )
    ],
    [
        Claim(
            "Gain of L = 4 over separate decoding at BER 1e-4, dB",
            about(0.96, 0.2),
            lambda r: r.gain(_J4, _SEPARATE, 1e-4, "ber"),
        ),
        Claim(
            "The same for L = 8", about(1.22, 0.2), lambda r: r.gain(_J8, _SEPARATE, 1e-4, "ber")
        ),
        Claim(
            "The same for L = 32", about(1.54, 0.2), lambda r: r.gain(_J32, _SEPARATE, 1e-4, "ber")
        ),
        Claim("BER floor at L = 32, about 1e-6", at_most(3e-6), lambda r: r.last(_J32, "ber")),
        Claim("BER floor at L = 8", at_least(1e-5), lambda r: r.last(_J8, "ber")),
        Claim("BER floor at L = 4", at_least(1e-5), lambda r: r.last(_J4, "ber")),
    ],
    notes=_NOTES,
    quick=Stop(errors=100, frames=40_000),
)

_WIDE, _TIGHT, _SPARSE = "p = 0.07, K = 307", "p = 0.07, K = 256", "p = 0.04, K = 256"
_FIGURE_4 = Experiment(
    "dpolar-fig4",
    "D-Polar, figure 4: the source's bias and the compression rate",
    [
        Figure(
            "figure-4",
            "D-Polar, 512 → 1024, J-SCL with L = 32",
            [
                list_curve(_WIDE, span(-3.5, -1, 0.5)),
                list_curve(_TIGHT, [*span(-3.5, -1, 0.5), 0], kept=256),
                list_curve(_SPARSE, [*span(-3.5, -1, 0.5), 0], kept=256, p=0.04),
            ],
            x="ebn0_db",
            y="ber",
        )
    ],
    [
        Claim(
            "Gain of K = 256 over K = 307 at p = 0.07 and BER 1e-2, dB",
            about(0.84, 0.2),
            lambda r: r.gain(_TIGHT, _WIDE, 1e-2, "ber"),
        ),
        Claim(
            "Gain of p = 0.04 over p = 0.07 at K = 256 and BER 1e-2, dB",
            about(0.32, 0.2),
            lambda r: r.gain(_SPARSE, _TIGHT, 1e-2, "ber"),
        ),
        Claim(
            "BER floor at p = 0.07, K = 256, about 1e-3",
            Expected("3e-04 to 3e-03", 3e-4, 3e-3),
            lambda r: r.last(_TIGHT, "ber"),
        ),
        Claim(
            "BER floor at p = 0.04, K = 256, about 1e-5",
            at_most(3e-5),
            lambda r: r.last(_SPARSE, "ber"),
        ),
    ],
    notes=f"{_NOTES} The paper does not say at which BER it reads these gains.",
    quick=Stop(errors=100, frames=40_000),
)

_FIGURE_5 = Experiment(
    "dpolar-fig5",
    "D-Polar, figure 5: one channel use for each source bit",
    [
        Figure(
            "figure-5",
            "D-Polar, 1024 → 1024, K = 512, J-SCL with L = 32",
            [
                list_curve(f"p = {p}", [*span(-3, -1, 0.5), 0.5], length=1024, kept=512, p=p)
                for p in (0.07, 0.04)
            ],
            x="ebn0_db",
            y="ber",
        )
    ],
    [Claim("BER floor at p = 0.04", at_most(1e-7), lambda r: r.last("p = 0.04", "ber"))],
    notes=_NOTES,
    quick=Stop(errors=100, frames=20_000),
    full=Stop(errors=200, frames=10**8),
)

EXPERIMENTS = [_FIGURE_3, _FIGURE_4, _FIGURE_5]
