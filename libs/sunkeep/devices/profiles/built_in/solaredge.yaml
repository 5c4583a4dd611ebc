name: SolarEdge hybrid
tested_on_hardware: false
notes:
  - Port 1502 or 502, unit 1, one client. It reads the first meter and the first battery.
  - Writes may wear flash, so a command lasts 15 minutes and is refreshed every 10.
  - After a time-out, the last forced power may stay as a limit until the battery is released.
  - Modes 0 (off) and 4 (discharge) rest on one source.
word_order: low-first
pacing: {max_gap: 3}
registers:
  ac: {address: 40083, type: i16, scale_factor: ac_scale, no_value: [0x8000]}
  ac_scale: {address: 40084, type: i16, no_value: [0x8000]}
  export: {address: 40206, type: i16, scale_factor: export_scale, no_value: [0x8000]}
  export_scale: {address: 40210, type: i16, no_value: [0x8000]}
  control: &setting {address: 0xE004, type: u16, access: read-write, flash: true}
  ac_charging: {<<: *setting, address: 0xE005, one_source: true}
  default_mode: {<<: *setting, address: 0xE00A}
  timeout_s: {<<: *setting, address: 0xE00B, type: u32, one_source: true}
  mode: {<<: *setting, address: 0xE00D}
  charge_limit: {<<: *setting, address: 0xE00E, type: f32, deadband: 50}
  discharge_limit: {<<: *setting, address: 0xE010, type: f32, deadband: 50}
  charging: {address: 0xE174, type: f32, no_value: [0xFF7FFFFF]}
  soc: {address: 0xE184, type: f32, no_value: [0xFF7FFFFF]}
meter:
  power_w: -export
pv:
  power_w: [ac, charging]
battery:
  power_w: -charging
  soc_percent: soc
  prepare: {control: 4, default_mode: 7, timeout_s: 900}
  charge: {ac_charging: 1, charge_limit: charge_w, mode: 3}
  discharge: {discharge_limit: discharge_w, mode: 4}
  hold: {mode: 0}
  release: {control: 1}
  keep_alive: {every_s: 600, rewrite: [mode]}
  expires: true
  expiry_s: 900
