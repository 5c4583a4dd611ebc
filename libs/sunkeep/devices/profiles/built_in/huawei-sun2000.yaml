name: Huawei SUN2000 with LUNA2000
tested_on_hardware: false
notes:
  - Port 502, unit 1 or 0. The dongle is slow and takes one client.
  - It is not known which registers wear flash, so every setting is treated as stored.
  - Charging from the grid (47087) stays allowed after a release.
  - Forced discharge rests on one source. Holding is a forced charge at 0 W.
pacing: {connect_pause_s: 1, timeout_s: 10}
registers:
  pv: {address: 32064, type: i32}
  export: {address: 37113, type: i32}
  soc: {address: 37760, type: u16, scale: 0.1}
  charging: {address: 37765, type: i32}
  minutes: {address: 47083, type: u16, access: read-write, flash: true}
  grid_charging: {address: 47087, type: u16, access: read-write, flash: true}
  force: {address: 47100, type: u16, access: write}
  end_by: {address: 47246, type: u16, access: read-write, flash: true}
  charge_power: {address: 47247, type: u32, access: read-write, flash: true, deadband: 50}
  discharge_power:
    {address: 47249, type: u32, access: read-write, flash: true, deadband: 50, one_source: true}
meter:
  power_w: -export
pv:
  power_w: pv
battery:
  power_w: -charging
  soc_percent: soc
  prepare: {end_by: 0, minutes: valid_minutes}
  charge: {grid_charging: 1, charge_power: charge_w, force: 1}
  discharge: {discharge_power: discharge_w, force: 2}
  hold: {charge_power: 0, force: 1}
  release: {force: 0}
  expires: true
