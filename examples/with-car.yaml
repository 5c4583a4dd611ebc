# A home with a car and a water heater that Sunkeep may charge when it pays. The prices are made up.
#   sunkeep backtest examples/with-car.yaml --data my-history.csv
name: My home
timezone: Australia/Sydney
currency: AUD
battery:
  capacity_kwh: 8
  charge_kw: 4
  discharge_kw: 4
  soc_min: 0.2
pv:
  curtailable: true
grid:
  import_limit_kw: 9
tariff:
  import:
    periods:
      - {from: "07:00", to: "23:00", price: 0.40}
      - {from: "23:00", to: "07:00", price: 0.20}
  export:
    price: 0.05
flexible_loads:
  - name: car
    min_kw: 1.4
    max_kw: 7.4
    sessions:
      - {from: "18:00", to: "07:00", energy_kwh: 12, weekdays: [mon, tue, wed, thu, fri]}
  - name: water heater
    min_kw: 2.4
    max_kw: 2.4
    sessions:
      - {from: "05:00", to: "17:00", energy_kwh: 5}
