name: Eastron SDM630
tested_on_hardware: false
notes:
  - The word order can be changed on the meter. Leave it at its default.
pacing: {max_registers: 80, max_gap: 20}
registers:
  power: {address: 52, type: f32, read_function: 4}
  imported: {address: 72, type: f32, read_function: 4}
  exported: {address: 74, type: f32, read_function: 4}
meter: {power_w: power, imported_kwh: imported, exported_kwh: exported}
