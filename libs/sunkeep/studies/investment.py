"""What a purchase costs, and what its savings are worth."""

from typing import NamedTuple


class Quote(NamedTuple):
    price_per_kwh: float
    price_per_kw: float
    price_per_kwp: float
    fixed_cost: float
    years: int
    discount_rate: float

    def price(self, capacity_kwh: float, power_kw: float, added_kwp: float) -> float:
        battery = self.price_per_kwh * capacity_kwh + self.price_per_kw * power_kw
        return self.fixed_cost + battery + self.price_per_kwp * added_kwp

    def appraisal(self, price: float, saving_per_year: float) -> dict[str, float | None]:
        """The price is paid now, and each saving comes at its year's end."""
        annuity = sum((1 + self.discount_rate) ** -year for year in range(1, self.years + 1))
        return {
            "price": price,
            "saving_per_year": saving_per_year,
            "payback_years": price / saving_per_year if saving_per_year > 1e-6 else None,
            "npv": annuity * saving_per_year - price,
        }
