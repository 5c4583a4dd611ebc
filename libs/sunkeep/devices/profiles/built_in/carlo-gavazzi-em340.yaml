name: Carlo Gavazzi EM340
tested_on_hardware: false
notes:
  - The request limit and the overflow marker rest on one source, the manual of the EM341.
  - The EM24 has another map.
word_order: low-first
pacing: {max_registers: 20, max_gap: 10}
registers:
  power: {address: 40, type: i32, scale: 0.1, no_value: [0x7FFFFFFF]}
  imported: {address: 52, type: i32, scale: 0.1, no_value: [0x7FFFFFFF]}
  exported: {address: 78, type: i32, scale: 0.1, no_value: [0x7FFFFFFF]}
meter: {power_w: power, imported_kwh: imported, exported_kwh: exported}
