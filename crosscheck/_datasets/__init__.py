"""The three data sets of Hoang-Nguyen-Thuy and Krishnamoorthy (2021), with the credit that the paper gives."""

from fractions import Fraction
from importlib import resources

from relproof._errors import choose

CREDITS = {
    "usb_widths": "Widths in mm of 40 micro-USB receptacles. Table 5, from Liu, Lin and Wu (2014), "
    "International Journal of Production Research 52.",
    "air_conditioning": "Hours between failures of the air conditioning of Boeing 720 number 7909. Table 6, as "
    "analysed by Keating, Glaser and Ketchum (1990), Technometrics 32.",
    "drills": "Lives in minutes of 45 drills of 1.88 mm. Table 7, from Chen, Wang and Ye (2019), "
    "Journal of Quality Technology 51.",
}


def text(name: str) -> str:
    return (resources.files(__package__) / f"{choose('example', name, CREDITS)}.csv").read_text(encoding="utf-8")


def exact_values(name: str) -> tuple[Fraction, ...]:
    return tuple(map(Fraction, text(name).split()[1:]))


def example(name: str) -> list[float]:
    """One of the paper's data sets: "usb_widths", "air_conditioning" or "drills".

    >>> len(example("drills"))
    45
    """
    return [float(value) for value in exact_values(name)]
