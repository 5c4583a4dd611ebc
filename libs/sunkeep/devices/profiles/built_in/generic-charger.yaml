name: Generic charger
tested_on_hardware: false
notes:
  - The device's `channel` is the address of the setpoint. The measured power is in the next.
registers:
  setpoint: {address: 0, type: u16, access: read-write}
  measured: {address: 1, type: u16}
charger: {setpoint_w: setpoint, power_w: measured}
