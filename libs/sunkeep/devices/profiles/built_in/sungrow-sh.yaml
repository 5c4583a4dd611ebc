name: Sungrow SH
tested_on_hardware: false
notes:
  - Port 502, unit 1. Battery power is read from 5213, which needs a newer firmware.
  - A forced command does not expire.
  - It is not known which registers wear flash, so every setting is treated as stored.
word_order: low-first
registers:
  pv: {address: 5016, type: u32, read_function: 4}
  power: {address: 5213, type: i32, read_function: 4}
  export: {address: 13009, type: i32, read_function: 4, no_value: [0x7FFFFFFF]}
  soc: {address: 13022, type: u16, read_function: 4, scale: 0.1}
  mode: {address: 13049, type: u16, access: read-write, flash: true}
  direction: {address: 13050, type: u16, access: read-write, flash: true}
  forced_power: {address: 13051, type: u16, access: read-write, flash: true, deadband: 50}
meter:
  power_w: -export
pv:
  power_w: pv
battery:
  power_w: power
  soc_percent: soc
  charge: {forced_power: charge_w, direction: 0xAA, mode: 2}
  discharge: {forced_power: discharge_w, direction: 0xBB, mode: 2}
  hold: {direction: 0xCC, mode: 2}
  release: {mode: 0, direction: 0xCC}
  expires: false
