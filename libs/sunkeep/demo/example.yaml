# The built-in example. Its load and PV are synthetic.
name: Example home (synthetic data)
timezone: Europe/Berlin
currency: EUR
battery:
  capacity_kwh: 10
  charge_kw: 4
  discharge_kw: 4
  charge_efficiency: 0.97
  discharge_efficiency: 0.97
  soc_min: 0.1
  soc_initial: 0.3
  cells: {capacity_ah: 0.85}
pv:
  curtailable: true
grid:
  import_limit_kw: 9
tariff:
  import:
    periods:
      - {from: "23:00", to: "06:00", price: 0.16}
      - {from: "06:00", to: "17:00", price: 0.31}
      - {from: "17:00", to: "21:00", price: 0.45}
      - {from: "21:00", to: "23:00", price: 0.31}
  export:
    price: 0.08
  standing_charge_per_day: 0.35
appliances:
  - name: dishwasher
    power_kw: [1.9, 0.2, 0.2, 1.6, 0.1]
    step_minutes: 15
    runs:
      - {earliest: "19:30", deadline: "07:00"}
  - name: washing machine
    power_kw: [2.0, 0.4, 0.4, 0.6]
    step_minutes: 15
    runs:
      - {earliest: "08:00", deadline: "18:00"}
