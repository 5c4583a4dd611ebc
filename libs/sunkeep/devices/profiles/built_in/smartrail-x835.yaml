name: Smartrail X835
tested_on_hardware: false
notes:
  - The map is from two third parties, and not from the maker's manual.
  - The energy counters are not read, because a setting makes them count in kWh or in MWh.
pacing: {max_registers: 80}
registers:
  power: {address: 52, type: f32, read_function: 4}
meter: {power_w: power}
