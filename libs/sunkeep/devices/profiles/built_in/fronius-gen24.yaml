name: Fronius GEN24
tested_on_hardware: false
notes:
  - Port 502. The inverter is unit 1 and the meter unit 200. Allow control over Modbus in its UI.
  - Switch off the schedules and the Energy Cost Assistant, which compete with commands.
  - The window's timer is set, but whether it works depends on the firmware. Test it.
  - Battery power (model 160), forced discharge and the output limit rest on one source.
meter: {sunspec: true}
pv: {sunspec: true}
battery: {sunspec: true, expires: false}
