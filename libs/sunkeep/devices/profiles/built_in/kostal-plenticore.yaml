name: Kostal Plenticore Plus
tested_on_hardware: false
notes:
  - Port 1502, unit 71, one client. An installer must allow external battery control.
  - Leave the word order, and the time-out of 30 s, at their defaults.
  - The setpoint is in DC watts, so AC power differs by the inverter's loss.
  - PV is not limited. By one source, model 123 refuses function 16.
word_order: low-first
registers:
  grid: {address: 252, type: f32}
  soc: {address: 514, type: u16, one_source: true}
  power: {address: 582, type: i16}
  setpoint: {address: 1034, type: f32, access: read-write}
meter:
  power_w: grid
pv:
  sunspec: true
  takes_limit: false
battery:
  power_w: power
  soc_percent: soc
  setpoint: {setpoint: power_w}
  # Only silence brings back its own mode. Until then it is idle.
  release: {setpoint: 0}
  keep_alive: {every_s: 15}
  expires: true
  expiry_s: 30
