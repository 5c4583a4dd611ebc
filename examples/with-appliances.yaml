# A home with three appliances that Sunkeep may move, and no pay for exports. The prices are made up.
#   sunkeep backtest examples/with-appliances.yaml --data my-history.csv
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
tariff:
  import:
    periods:
      - {from: "07:00", to: "23:00", price: 0.40}
      - {from: "23:00", to: "07:00", price: 0.20}
appliances:
  - name: washing machine
    power_kw: [2.0, 0.4, 0.4, 0.6]
    step_minutes: 15
    runs:
      - {earliest: "07:00", deadline: "17:00"}
  - name: dryer
    power_kw: 2.2
    step_minutes: 90
    runs:
      - {earliest: "17:00", deadline: "07:00"}
  - name: dishwasher
    power_kw: [1.9, 0.2, 0.2, 1.6, 0.1]
    step_minutes: 15
    runs:
      - {earliest: "19:30", deadline: "07:00"}
