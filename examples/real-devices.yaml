# A home with SunSpec devices. The addresses and prices are made up: put in your own.
#   sunkeep probe ADDRESS                    prints the lines for `devices`
#   sunkeep run examples/real-devices.yaml   shows what Sunkeep would do
name: My home
timezone: Europe/Berlin
battery:
  capacity_kwh: 10
  charge_kw: 4
  discharge_kw: 4
grid:
  import_limit_kw: 14
tariff:
  import:
    periods:
      - {from: "23:00", to: "06:00", price: 0.18}
      - {from: "06:00", to: "23:00", price: 0.34}
  export:
    price: 0.08
control:
  enabled: false  # Nothing is written to a device until this is true.
  interval_s: 10
devices:
  - {role: pv, host: 127.0.0.1, port: 1502, unit: 1}
  - {role: battery, host: 127.0.0.1, port: 1502, unit: 2}
  - {role: meter, host: 127.0.0.1, port: 1502, unit: 3}
