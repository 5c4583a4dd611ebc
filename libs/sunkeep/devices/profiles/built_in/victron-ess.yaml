name: Victron GX, ESS mode 2
tested_on_hardware: false
notes:
  - Port 502, unit 100. It needs Venus 3.50 or later, with Dynamic ESS off.
  - The command is a grid setpoint, so between two commands the battery takes up changes of load.
  - A forced command does not expire. The stored setpoint, 2700, is never written.
registers:
  pv_output_1: {address: 808, type: u16}
  pv_output_2: {address: 809, type: u16}
  pv_output_3: {address: 810, type: u16}
  pv_input_1: {address: 811, type: u16}
  pv_input_2: {address: 812, type: u16}
  pv_input_3: {address: 813, type: u16}
  grid_1: {address: 820, type: i16}
  grid_2: {address: 821, type: i16}
  grid_3: {address: 822, type: i16}
  charging: {address: 842, type: i16}
  soc: {address: 843, type: u16}
  pv_dc: {address: 850, type: u16}
  grid_setpoint: {address: 2716, type: i32, access: read-write}
meter:
  power_w: [grid_1, grid_2, grid_3]
pv:
  power_w: [pv_output_1, pv_output_2, pv_output_3, pv_input_1, pv_input_2, pv_input_3, pv_dc]
battery:
  power_w: -charging
  soc_percent: soc
  setpoint: {grid_setpoint: grid_w}
  release: {grid_setpoint: 0}
  expires: false
