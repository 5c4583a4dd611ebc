# A home on a time-of-use tariff. The prices are made up: put in your own.
#   sunkeep backtest examples/time-of-use.yaml --data my-history.csv
name: My home
timezone: Europe/London
currency: GBP
battery:
  capacity_kwh: 9.5
  charge_kw: 3.6
  discharge_kw: 3.6
  soc_min: 0.1
pv:
  curtailable: false
tariff:
  import:
    periods:
      - {from: "02:00", to: "05:00", price: 0.15}
      - {from: "05:00", to: "16:00", price: 0.25}
      - {from: "16:00", to: "19:00", price: 0.36}
      - {from: "19:00", to: "02:00", price: 0.25}
  export:
    price: 0.10
  standing_charge_per_day: 0.50
