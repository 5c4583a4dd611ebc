name: SMA Sunny Boy Storage
tested_on_hardware: false
notes:
  - Port 502, unit 3. Switch Modbus on in the inverter.
  - It is unconfirmed that the fallback on silence covers the window's registers.
  - Mode 2290 (discharge) and the 10 s between commands rest on one source.
pacing: {command_gap_s: 10}
registers:
  power: {address: 30775, type: i32, no_value: [0x80000000]}
  soc: {address: 30845, type: u32, no_value: [0xFFFFFFFF]}
  import: {address: 30865, type: i32, no_value: [0x80000000]}
  export: {address: 30867, type: i32, no_value: [0x80000000]}
  rated_charge: {address: 40189, type: u32, no_value: [0xFFFFFFFF], one_source: true}
  rated_discharge: {address: 40191, type: u32, no_value: [0xFFFFFFFF], one_source: true}
  mode: {address: 40236, type: u32, access: write}
  least_charge: {address: 40793, type: u32, access: write}
  most_charge: {address: 40795, type: u32, access: write}
  least_discharge: {address: 40797, type: u32, access: write}
  most_discharge: {address: 40799, type: u32, access: write}
  grid_target: {address: 40801, type: i32, access: write}
  on_silence: {address: 41193, type: u32, access: read-write, flash: true, one_source: true}
  silence_s: {address: 41195, type: u32, access: read-write, flash: true, one_source: true}
  fallback_power: {address: 41215, type: i32, access: read-write, flash: true, one_source: true}
meter:
  power_w: [import, -export]
battery:
  power_w: power
  soc_percent: soc
  prepare: {fallback_power: 0, silence_s: 60, on_silence: 2507}
  # The inverter takes a command only when all six registers are written.
  window: &window
    mode: 2424
    least_charge: min_charge_w
    most_charge: max_charge_w
    least_discharge: min_discharge_w
    most_discharge: max_discharge_w
    grid_target: 0
  charge: {<<: *window, mode: 2289}
  discharge: {<<: *window, mode: 2290}
  release: {<<: *window, least_charge: 0, most_charge: rated_charge,
            least_discharge: 0, most_discharge: rated_discharge}
  keep_alive: {every_s: 30}
  expires: true
  expiry_s: 60
