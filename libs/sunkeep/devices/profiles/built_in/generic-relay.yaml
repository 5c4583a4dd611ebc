name: Generic relay
tested_on_hardware: false
notes:
  - The device's `channel` is the number of the coil.
registers:
  coil: {address: 0, type: coil, access: read-write}
relay: {switch: coil}
